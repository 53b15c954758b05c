"""Finding the territories of one paint in one nucleus."""

from types import SimpleNamespace

import numpy as np
from scipy import ndimage


def find(paint, mask, spacing, settings):
    above = ndimage.gaussian_filter(paint.astype(np.float32), 1.5)
    above -= np.median(above[mask])
    top = above[mask].max()
    labels, count = ndimage.label(mask & (above > max(top / 2, -3 * above[mask].min())))
    no = (False,) * count
    return SimpleNamespace(labels=labels, count=count, above=above, merged=no, touching=no)
