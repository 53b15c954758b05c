"""The state of a chain and its moves, for compiled code."""
