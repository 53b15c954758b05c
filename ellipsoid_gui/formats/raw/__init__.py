"""Raw images in the formats of microscopes: their headers, and one field at a time."""
