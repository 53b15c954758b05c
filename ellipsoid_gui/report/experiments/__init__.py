"""An experiment in words and tables: its findings, assumptions, counts and methods."""
