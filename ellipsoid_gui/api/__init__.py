"""The public functions. `ellipsoid_gui` itself exports them."""
