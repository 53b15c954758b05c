"""The packings that beat a record, checked in exact arithmetic and with none of the app's code.

Floating point only looks for the certificates. Each is then checked on fractions.
"""

import json
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

ROOT = Path(__file__).parents[1]
# R. D. Lobato's radius, and ours.
RADII = {20: (2.26366, 2.25234), 100: (3.83276, 3.82893)}
SEMI_AXES = [1, 0.75, 0.5]

exactly = np.vectorize(Fraction, otypes=[object])
IDENTITY = exactly(np.eye(3))


def is_positive_definite(matrix):
    while len(matrix) and matrix[0, 0] > 0:  # go on with the Schur complement
        matrix = matrix[1:, 1:] - np.outer(matrix[1:, 0], matrix[0, 1:]) / matrix[0, 0]
    return not len(matrix)


def best_share(function):
    found = minimize_scalar(function, bounds=(0, 1), method="bounded", options={"xatol": 1e-12})
    return found.x


def are_apart(offset, first, second):
    """A plane with normal w parts them if wᵀr > √(wᵀΣ₁w) + √(wᵀΣ₂w); Perram and Wertheim's w."""
    r, a, b = (each.astype(float) for each in (offset, first, second))

    def normal(s):
        return np.linalg.solve((1 - s) * a + s * b, r)

    w = exactly(normal(best_share(lambda s: -s * (1 - s) * r @ normal(s))))
    p, q = w @ first @ w, w @ second @ w
    rest = (w @ offset) ** 2 - p - q
    return w @ offset > 0 and rest > 0 and rest**2 > 4 * p * q


def is_inside(center, sigma, radius):
    """If R² I ≻ Σ / s + c cᵀ / (1 − s), then R > √(wᵀΣw) + |wᵀc| for every unit w."""
    outer = np.outer(center, center)
    a, b = sigma.astype(float), outer.astype(float)
    s = Fraction(best_share(lambda s: np.linalg.eigvalsh(a / s + b / (1 - s))[-1]))
    return is_positive_definite(Fraction(radius) ** 2 * IDENTITY - sigma / s - outer / (1 - s))


@pytest.mark.parametrize("count", RADII)
def test_a_record_packing_is_inside_its_sphere_and_without_overlap(count):
    (record, radius), name = RADII[count], f"record-{count}-ellipsoids.json"
    packing = json.loads((ROOT / "assets" / name).read_text("utf-8"))
    assert packing["container"]["semi_axes"] == [radius] * 3
    assert radius < record
    assert [body["semi_axes"] for body in packing["bodies"]] == [SEMI_AXES] * count
    centers = exactly([body["center"] for body in packing["bodies"]])
    # A rounded rotation is not quite one. Enlarged a little, each body surely holds a true one.
    turns = exactly([body["rotation"] for body in packing["bodies"]]) * (1 + Fraction(1, 10**13))
    assert all(is_positive_definite(turn.T @ turn - IDENTITY) for turn in turns)
    sigmas = [stretch @ stretch.T for stretch in turns * exactly(SEMI_AXES)]
    assert all(is_inside(c, sigma, radius) for c, sigma in zip(centers, sigmas, strict=True))
    for i, j in combinations(range(count), 2):
        offset = centers[j] - centers[i]
        assert offset @ offset > 4.01 or are_apart(offset, sigmas[i], sigmas[j]), (i, j)
    page = (ROOT / "docs" / "results.md").read_text("utf-8")
    assert f"[{radius}](../assets/{name})" in page


@pytest.mark.parametrize("gap", [1e-9, -1e-9])
def test_the_checks_tell_a_tiny_gap_from_a_tiny_overlap(gap):
    sigma, along = exactly(np.diag(SEMI_AXES) ** 2), np.array([1.0, 0, 0])
    assert are_apart(exactly((2 + gap) * along), sigma, sigma) == (gap > 0)
    assert is_inside(exactly((2 - gap) * along), sigma, 3) == (gap > 0)
