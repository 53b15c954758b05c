"""From the bytes of any table to columns of numbers, each with its role."""
