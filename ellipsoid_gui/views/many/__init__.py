"""The window's side for many cells: their populations, the plots, and a cell of them."""
