"""Label images: the file, its labels, and the nuclei and painted territories among them."""
