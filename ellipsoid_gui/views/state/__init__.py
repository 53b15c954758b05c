"""What the window holds and does, apart from what it draws."""
