"""Hi-C maps, summed to whole chromosomes."""
