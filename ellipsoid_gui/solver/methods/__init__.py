"""The three methods, `relaxed`, `exact` and `spheres`, and what they share."""
