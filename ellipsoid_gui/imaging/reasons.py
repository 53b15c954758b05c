"""Which nuclei to leave out, and why."""

import numpy as np
from scipy import ndimage

from ellipsoid_gui.imaging import measures
from ellipsoid_gui.imaging.records import Nucleus, Reason


def judged(labels, stain, spacing):
    found = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        if box:
            mask, ends = labels[box] == label, tuple((s.start, s.stop) for s in box)
            cut = [a == 0 or b == n for (a, b), n in zip(ends, labels.shape, strict=True)]
            reason = Reason.BORDER if any(cut[-2:]) else Reason.STACK if any(cut) else None
            shape = measures.shape_of(mask, spacing, np.array(ends)[:, 0] * spacing)
            found.append(Nucleus(label, ends, shape, reason, float(stain[box][mask].mean()), 1.0))
    return found
