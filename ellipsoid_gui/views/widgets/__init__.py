"""The parts of the window around the scene, and the fields that forms are made of."""
