"""Quantities, means and differences over many cells, whether sampled, packed or measured."""
