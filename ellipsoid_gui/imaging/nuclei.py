"""Finding the nuclei in a DNA stain."""

import numpy as np
from scipy import ndimage
from skimage.filters import threshold_otsu


def find(stain, spacing, diameter, calibrated, progress):
    smooth = ndimage.gaussian_filter(stain.astype(np.float32), 1.5)
    labels = ndimage.label(ndimage.binary_fill_holes(smooth > threshold_otsu(smooth.ravel())))[0]
    return labels.astype(np.uint16), diameter
