"""Scenes, figures and movies, with no window. Importing this package alone loads no VTK."""
