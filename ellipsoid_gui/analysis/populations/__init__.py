"""One set of statistics for every population, whether sampled, packed or measured."""
