"""Karyotypes, the built-in organisms, and what is known of their chromosomes."""
