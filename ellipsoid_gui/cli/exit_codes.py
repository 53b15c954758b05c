"""What a command returns to the shell, other than 0 for success and 1 for a failure."""

BAD_INPUT, NO_GRAPHICS, INTERRUPTED, CLOSED_PIPE = 2, 3, 130, 141
