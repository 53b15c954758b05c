"""The compiled part of a chain: its state, its moves, and the sweep that tries them."""
