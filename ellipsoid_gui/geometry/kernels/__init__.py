"""Compiled geometry: small matrices, contact, neighbours, and the wall of each kind of nucleus."""
