"""The 3D picture. It needs a PyVista plotter but no window, so screen and files match."""
