"""Cells drawn with probability ∝ exp(−E), by Metropolis moves. `chain.Chain` is the way in."""
