"""Ellipsoids, rotations and nuclei as shapes. Nothing here knows of chromosomes or of runs."""
