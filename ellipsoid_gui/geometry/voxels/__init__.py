"""A nucleus as a microscope gives it: its mask, and the smooth shape that is made of that."""
