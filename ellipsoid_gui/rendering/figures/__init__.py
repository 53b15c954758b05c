"""Figures of studies, in Matplotlib, for the window, for files and for the report."""
