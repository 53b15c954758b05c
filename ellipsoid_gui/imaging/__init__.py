"""From arrays to nuclei and territories, measured on the voxels. No files, no Qt."""
