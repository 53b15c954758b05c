import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import turns

from ellipsoid_gui import Placement
from ellipsoid_gui.geometry import neighbours
from ellipsoid_gui.geometry.kernels.contact import contact
from ellipsoid_gui.geometry.kernels.neighbours import refreshed
from ellipsoid_gui.solver.engines import fast, reference
from ellipsoid_gui.solver.engines.fast.overlap import solve_pairs

ENGINES = pytest.mark.parametrize("engine", [fast, reference], ids=["fast", "reference"])
SEEDS = st.integers(0, 2**32)


def pair(first, second, offset):
    return Placement.unturned(np.array([np.zeros(len(offset)), offset]), np.array([first, second]))


def crowd(seed, count=12, spread=1.5):
    random = np.random.default_rng(seed)
    centers = spread * random.normal(size=(count, 3))
    return Placement(centers, turns(count, seed), random.uniform(0.4, 2.5, (count, 3)))


def at_contact_scale(first, second, scale, seed):
    """Turned at random, with the centres at `scale` times the distance at which they touch."""
    rotations, semi_axes = turns(2, seed), np.array([first, second], float)
    direction = np.random.default_rng(seed).normal(size=3)
    sigmas = Placement(np.zeros((2, 3)), rotations, semi_axes).sigmas
    low, high = 0.0, 1.0
    for _ in range(200):  # ternary search on the contact function

        def contact(s):
            return (
                s
                * (1 - s)
                * direction
                @ np.linalg.solve((1 - s) * sigmas[0] + s * sigmas[1], direction)
            )

        a, b = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (a, high) if contact(a) < contact(b) else (low, b)
    offset = direction * scale / np.sqrt(contact(low))
    return Placement(np.array([0 * offset, offset]), rotations, semi_axes)


@ENGINES
@pytest.mark.parametrize(
    ("first", "second", "offset", "expected"),
    [
        ((1, 1, 1), (1, 1, 1), (1, 0, 0), 2.0434271),
        ((1, 1, 1), (1, 1, 1), (1.9, 0, 0), 0.6326479),
        ((1, 1, 1), (1, 1, 1), (1.999, 0, 0), 0.0632456),
        ((1, 1, 1), (1, 1, 1), (2, 0, 0), 0),
        ((1, 1, 1), (1, 1, 1), (2.5, 0, 0), 0),
        ((3, 2, 1), (3, 2, 1), (0, 0, 0), 6),
        ((3, 2, 1), (1, 0.5, 0.25), (0.1, 0, 0), 1.75),
        ((3, 2, 1), (2, 3, 1), (0, 0, 0), 5),
        ((3, 2, 1), (2, 3, 1), (1, 0.5, 0.25), 4.4568186),
        ((3, 2), (2, 3), (0, 0), 4),
        ((3, 2), (1, 0.5), (0.5, 0.2), 1.5),
    ],
)
def test_known_overlaps(engine, first, second, offset, expected):
    assert engine.overlaps(pair(first, second, offset)).largest == pytest.approx(expected, abs=2e-6)


HARD = {
    "ordinary": ((3, 2, 1), (2.5, 1.5, 0.6), 1),
    "needles": ((100, 1, 1), (100, 1, 1), 1),
    "discs": ((100, 100, 1), (100, 100, 1), 1),
    "needle and disc": ((100, 100, 1), (100, 1, 1), 1),
    "1000 to 1": ((3000, 2000, 1000), (3, 2, 1), 1e-3),
}


@pytest.mark.parametrize("depth", [1, 0.5, 0.05, 1e-4, 1e-8, 0])
@pytest.mark.parametrize("kind", HARD)
def test_engines_agree_on_hard_pairs(kind, depth):
    first, second, share = HARD[kind]
    for seed in range(2):
        placement = at_contact_scale(first, second, 1 - depth * share, seed)
        ours, theirs = fast.overlaps(placement), reference.overlaps(placement)
        assert ours.largest == pytest.approx(
            theirs.largest, abs=1e-5 * min(np.mean(first), np.mean(second))
        )
        if 0 < depth < 1:  # at contact the gradient is unbounded; at one centre it is not unique
            for name in ("center_grad", "sigma_grad"):
                a, b = getattr(ours, name), getattr(theirs, name)
                assert np.abs(a - b).max() <= (2e-3 if depth > 1e-6 else 2e-2) * np.abs(b).max()


@pytest.mark.parametrize("dimension", [2, 3])
def test_engines_agree_on_a_crowd(dimension):
    placement = crowd(1)
    if dimension == 2:
        frames = np.linalg.qr(placement.rotations[:, :2, :2])[0]
        placement = Placement(placement.centers[:, :2], frames, placement.semi_axes[:, :2])
    ours, theirs = fast.overlaps(placement), reference.overlaps(placement)
    assert len(ours.values) > 15
    np.testing.assert_array_equal(ours.pairs, theirs.pairs)
    np.testing.assert_allclose(ours.values, theirs.values, atol=1e-5)
    np.testing.assert_allclose(ours.center_grad, theirs.center_grad, atol=2e-3, rtol=2e-3)
    np.testing.assert_allclose(ours.sigma_grad, theirs.sigma_grad, atol=2e-3, rtol=2e-3)


def nudged(placement, moves, changes):
    values, frames = np.linalg.eigh(placement.sigmas + changes)
    return Placement(placement.centers + moves, frames, np.sqrt(values))


def linear_change(found, moves, changes):
    return found.center_grad[0] @ (moves[0] - moves[1]) + np.sum(found.sigma_grad[0] * changes)


@ENGINES
@pytest.mark.parametrize("seed", range(4))
def test_gradient_matches_finite_differences(engine, seed):
    placement = at_contact_scale((3, 2, 1), (2.5, 1.5, 0.6), 0.6, seed)
    random = np.random.default_rng(seed)
    moves, changes = 1e-3 * random.normal(size=(2, 3)), 1e-3 * random.normal(size=(2, 3, 3))
    changes += changes.mT
    ahead, behind = (
        engine.overlaps(nudged(placement, s * moves, s * changes)).largest for s in (1, -1)
    )
    assert (ahead - behind) / 2 == pytest.approx(
        linear_change(engine.overlaps(placement), moves, changes), abs=3e-6
    )


@ENGINES
@pytest.mark.parametrize(
    "second", [(3, 2, 1), (2, 3, 1), (1, 0.5, 0.25)], ids=["identical", "concentric", "nested"]
)
def test_where_it_is_not_unique_the_gradient_still_bounds_from_above(engine, second):
    placement, random = pair((3, 2, 1), second, (0, 0, 0)), np.random.default_rng(0)
    found = engine.overlaps(placement)
    for _ in range(20):
        moves, changes = 0.1 * random.normal(size=(2, 3)), 0.004 * random.normal(size=(2, 3, 3))
        changes += changes.mT
        after = fast.overlaps(nudged(placement, moves, changes)).largest
        assert after <= found.largest + linear_change(found, moves, changes) + 1e-5


@given(SEEDS, st.floats(-6, 6))
def test_overlaps_do_not_depend_on_frame_scale_or_order(seed, exponent):
    placement, turn, factor = crowd(seed), turns(1, seed + 1)[0], 10**exponent
    other = Placement(
        (placement.centers @ turn.T + 7)[::-1],
        (turn @ placement.rotations)[::-1],
        placement.semi_axes[::-1],
    ).scaled(factor)
    np.testing.assert_allclose(
        np.sort(fast.overlaps(other).values) / factor,
        np.sort(fast.overlaps(placement).values),
        atol=1e-6,
    )


@pytest.mark.parametrize("depths", [(-13, -1), (-1, 0), (0, 0)], ids=["grazing", "deep", "central"])
@pytest.mark.parametrize(("aspect", "ratio"), [(1, 3), (100, 3), (10, 1000), (100, 100)])
def test_hard_pairs_end_at_one_value_in_any_frame_and_order(aspect, ratio, depths):
    count, random = 300, np.random.default_rng(aspect + ratio)
    axes = aspect ** -random.random((2 * count, 3)) * ratio ** random.random((2 * count, 1))
    sigmas = Placement(np.zeros((2 * count, 3)), turns(2 * count, 1), axes).sigmas
    pairs, centers = np.arange(2 * count).reshape(-1, 2), np.zeros((2 * count, 3))
    for i, j in pairs:
        r = 1e-3 * random.normal(size=3) / aspect
        scale = np.sqrt(contact(r, sigmas[i], sigmas[j])[0])
        centers[j] = r / scale * (1 - 10 ** random.uniform(*depths))

    def values(turn, pairs):
        met, found, *_ = solve_pairs(
            centers @ turn.T, turn @ sigmas @ turn.T, axes.sum(axis=1), pairs.copy(), 3, 1e-8
        )
        shares = np.bincount(met[:, 0] // 2, found, count)
        return shares / axes.sum(axis=1)[pairs].min(axis=1)

    first, second = values(np.eye(3), pairs), values(turns(1, 2)[0], pairs[:, ::-1])
    assert (first > 0).mean() > 0.9
    assert np.abs(first - second).max() < 1e-5
    assert np.quantile(np.abs(first - second), 0.5) < 1e-8


@given(SEEDS)
def test_a_body_well_inside_another_has_no_slope_in_its_place(seed):
    centers = np.random.default_rng(seed).uniform(-1, 1, (2, 3))
    found = fast.overlaps(Placement(centers, turns(2, seed), np.array([(9, 8, 7), (3, 2, 1.0)])))
    assert found.largest == pytest.approx(6, abs=1e-6)
    assert np.abs(found.center_grad).max() < 1e-6


def test_a_result_depends_neither_on_its_batch_nor_on_threads(monkeypatch):
    placement = crowd(3, count=150, spread=1.8)
    monkeypatch.setenv("ELLIPSOID_GUI_THREADS", "1")
    single = fast.overlaps(placement)
    monkeypatch.setenv("ELLIPSOID_GUI_THREADS", "3")
    threaded = fast.overlaps(placement)
    assert len(single.values) > 1800  # enough for three threads
    np.testing.assert_array_equal(single.values, threaded.values)
    np.testing.assert_array_equal(single.sigma_grad, threaded.sigma_grad)
    for row in (0, 5, 1001):
        both = single.pairs[row]
        alone = Placement(
            placement.centers[both], placement.rotations[both], placement.semi_axes[both]
        )
        assert fast.overlaps(alone).largest == single.values[row]


@given(SEEDS, st.integers(1, 5), st.integers(1, 130))
def test_both_neighbour_lists_equal_a_look_at_all_pairs(seed, dimension, count):
    random = np.random.default_rng(seed)
    centers, radii = random.normal(size=(count, dimension)), random.uniform(0.05, 1, count)
    expected = [
        (i, j)
        for i in range(count)
        for j in range(i + 1, count)
        if np.linalg.norm(centers[i] - centers[j]) < radii[i] + radii[j]
    ]
    buffer, found = refreshed(centers, radii, np.arange(count), np.empty((0, 2), np.int64))
    assert sorted(map(tuple, buffer[:found])) == expected
    assert list(map(tuple, neighbours.close_pairs(centers, radii))) == expected
