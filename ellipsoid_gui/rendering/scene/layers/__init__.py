"""What a scene is drawn from: solids, lines and marks."""
