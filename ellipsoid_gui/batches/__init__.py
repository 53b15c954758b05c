"""Many raw images, segmented into one folder: the plan, the work, the review and the cells."""
