"""From columns to genomes, territories, measured cells and values."""
