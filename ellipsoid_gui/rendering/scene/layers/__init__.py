"""What a scene is drawn from: solids, lines, marks and the key."""
