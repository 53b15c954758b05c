"""What every other package needs: errors, limits, checks, arrays, seeds and compiling."""
