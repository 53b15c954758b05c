"""Files. `opening` is the way in, and `exports` the way out."""
