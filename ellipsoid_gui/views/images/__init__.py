"""From raw images to segmented ones: what the user is asked, and the run."""
