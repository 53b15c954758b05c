"""Contacts of pairs of chromosomes, over what each one's total with all others would give.

The expected contacts of i and j are fᵢ fⱼ, with one factor a chromosome such that the expected
totals are the observed ones. Contacts within a chromosome play no part.
"""

import numpy as np

from ellipsoid_gui.base.arrays import Floats, Mask

FEWEST = 4  # chromosomes; three factors fit three pairs exactly, whatever their contacts
_MOST_STEPS, _CLOSE = 5000, 1e-12


def known_pairs(contacts: Floats) -> Mask:
    """The pairs of different chromosomes that have a number, and of which both touch any other."""
    known = ~np.isnan(contacts) & ~np.eye(len(contacts), dtype=bool)
    touches = np.where(known, contacts, 0.0).any(axis=1)
    return np.asarray(known & np.outer(touches, touches))


def factors(contacts: Floats) -> Floats:
    """Each chromosome's factor, from a symmetric matrix in which NaN is not known."""
    known = known_pairs(contacts)
    totals = np.where(known, contacts, 0.0).sum(axis=1)
    found = totals / np.sqrt(max(totals.sum(), 1e-300))
    for _ in range(_MOST_STEPS):
        # Half a step of proportional fitting; a whole one would swing about the answer.
        ratios = np.divide(totals, found * (known @ found), np.ones(len(found)), where=totals > 0)
        found = found * np.sqrt(ratios)
        if np.abs(ratios - 1).max(initial=0) < _CLOSE:
            break
    return np.asarray(found)


def expected(contacts: Floats) -> Floats:
    """The expected contacts of each pair; NaN for all but the `known_pairs`."""
    own = factors(contacts)
    return np.where(known_pairs(contacts), np.outer(own, own), np.nan)


def by_size(sizes: Floats) -> Floats:
    """What size alone says of each pair, up to a scale: like lies beside like.

    It is the product of the two log sizes, each less their mean.
    """
    logs = np.log(sizes) - np.log(sizes).mean()
    return np.asarray(np.outer(logs, logs))
