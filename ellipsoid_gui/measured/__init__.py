"""Real cells: reading them, how each was observed, the null model, and their tests."""
