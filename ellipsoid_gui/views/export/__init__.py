"""The Export dialog: one list of what can be saved of the side that shows."""
