"""The null model: its genome and geometries, its cells, and what it expects of real ones."""
