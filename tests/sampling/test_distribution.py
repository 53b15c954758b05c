"""The sampler against known answers, none of which uses its code."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.transform import Rotation
from support import problem, sampled_reach, small_cell, turns

import ellipsoid_gui as eg
from ellipsoid_gui.sampling import sweep
from ellipsoid_gui.sampling.chain import Chain
from ellipsoid_gui.sampling.kernels import moves
from ellipsoid_gui.sampling.model import Affinity, Sampling

RADIUS = (750 / np.pi) ** (1 / 3)  # of 1000 µm³, where the terms' lengths are µm
NOTHING = {"stiffness": 0, "lamina": 0, "nucleoli": 0}


def drawn(cell, cells, affinity=None, **strengths):
    sampling = Sampling(strengths=NOTHING | strengths, affinity=affinity)
    return Chain(cell, sampling).block(0, cells)


def with_bodies(cell, *changes):
    bodies = [replace(b, **each) for b, each in zip(cell.problem.bodies, changes, strict=True)]
    return replace(cell, problem=replace(cell.problem, bodies=bodies))


def assert_mean(values, expected):
    """Within four standard errors, from twenty batches; and they are small."""
    error = stats.sem(np.reshape(values, (20, -1)).mean(axis=1))
    assert error < 0.02 * abs(expected)
    assert np.mean(values) == pytest.approx(expected, abs=4 * error)


def uniform_poses(container, semi_axes, count, seed):
    """By rejection, with the surface tested point by point."""
    random = np.random.default_rng(seed)
    centers = random.uniform(-1, 1, (count, 3)) * container.semi_axes
    poses = eg.Placement(centers, turns(count, seed), np.tile(semi_axes, (count, 1)))
    poses = poses.only(sampled_reach(container, poses, 12) <= 1)
    return poses.only(sampled_reach(container, poses, 600) <= 1)


@pytest.mark.parametrize("shape", ["ellipsoid", "box"])
def test_one_free_body_is_uniform_over_its_poses(shape):
    cell = problem((6, 4, 2.5), [(3, 1.5, 0.7)], shape)
    ours = drawn(cell, 4000)
    theirs = uniform_poses(cell.problem.container, (3, 1.5, 0.7), 15_000, 1)
    for k in range(3):
        assert stats.ks_2samp(ours.centers[:, 0, k], theirs.centers[:, k]).pvalue > 0.001
        tilts = ours.rotations[:, 0, 2, k], theirs.rotations[:, 2, k]
        assert stats.ks_2samp(*np.abs(tilts[0])[None], np.abs(tilts[1])).pvalue > 0.001


def two_spheres(a, b, energy):
    """The means of |c₁|, |c₂| and |c₁ − c₂| under exp(−energy of them), by Gauss's quadrature."""
    x, w = np.polynomial.legendre.leggauss(70)
    r, s, cos = np.meshgrid(
        (x + 1) / 2 * (RADIUS - a), (x + 1) / 2 * (RADIUS - b), x, indexing="ij"
    )
    d = np.sqrt(r**2 + s**2 - 2 * r * s * cos)
    weights = np.einsum("i,j,k->ijk", w, w, w) * r**2 * s**2 * np.exp(-energy(r, s, d))
    return [np.average(each, weights=weights) for each in (r, s, d)]


def near_the_lamina(r, a):
    """The mean of exp(−depth) over a sphere of radius a at the distance r, shell by shell."""
    x, w = np.polynomial.legendre.leggauss(24)
    t, r = a * (x[:, None] + 1) / 2, r[:, :1, :1, None, None]
    weights = w[:, None] * t**2 * w
    values = np.exp(np.sqrt(r**2 + t**2 + 2 * r * t * x) - RADIUS)
    return (weights * values).sum(axis=(-1, -2)) / weights.sum()


@pytest.mark.parametrize("term", ["crowding", "lamina", "homologs", "nucleolus"])
def test_two_spheres_match_quadrature(term):
    a, b = 2.2, 1.6
    cell = problem((RADIUS,) * 3, [(a,) * 3, (b,) * 3], groups=["1", "1"], homolog_lambda=2)
    first, second = cell.problem.volumes
    if term == "crowding":
        variance, k = (a**2 + b**2) / 5, 3 * 19.4 / np.mean([first, second])
        cells = drawn(cell, 6000, stiffness=3)

        def energy(r, s, d):
            shared = first * second * np.exp(-(d**2) / 2 / variance) / (2 * np.pi * variance) ** 1.5
            return np.where(d**2 < 10 * variance, k * shared, 0)

    elif term == "lamina":
        # The values 1 and 0 are spread to a standard deviation of ½, about their mean by volume.
        cells = drawn(cell, 20_000, Affinity("own", {"b0": 1, "b1": 0}), lamina=30)
        pull = 30 * 2 * first * second / (first + second) ** 2

        def energy(r, s, d):
            return pull * (
                near_the_lamina(s.swapaxes(0, 1), b).swapaxes(0, 1) - near_the_lamina(r, a)
            )

    elif term == "homologs":
        cells = drawn(cell, 6000, homolog_push=0.8)

        def energy(r, s, d):
            return 0.8 * np.maximum(2 * (a + b) - d, 0)

    else:
        alone = with_bodies(problem((RADIUS,) * 3, [(a,) * 3]), {"organiser": True})
        cells = drawn(alone, 6000, nucleoli=1, nucleolus_share=second / 1000, nucleolus_pull=0.7)
        assert cells.nucleoli[0, 0, 3] == pytest.approx(b)
        cells = replace(cells, centers=np.hstack([cells.centers, cells.nucleoli[..., :3]]))

        def energy(r, s, d):
            return 0.7 * d

    expected, free = two_spheres(a, b, energy), two_spheres(a, b, lambda r, s, d: 0 * d)
    assert np.abs(np.subtract(expected, free)).max() > 0.3  # so the term shows
    found = cells.centers[:, 0], cells.centers[:, 1], cells.centers[:, 0] - cells.centers[:, 1]
    for vectors, mean in zip(found, expected, strict=True):
        assert_mean(np.linalg.norm(vectors, axis=1), mean)


def shared_volume(first, second):
    """As Gaussians."""
    c, r = (first.sigmas + second.sigmas) / 5, first.centers - second.centers
    q = np.einsum("ik,ik->i", r, np.linalg.solve(c, r[..., None])[..., 0])
    volumes = (4 * np.pi / 3) ** 2 * first.semi_axes.prod(axis=1) * second.semi_axes.prod(axis=1)
    return np.where(q < 10, volumes * np.exp(-q / 2) / np.sqrt(np.linalg.det(2 * np.pi * c)), 0)


def test_two_ellipsoids_match_reweighted_uniform_poses():
    shapes = (3.0, 1.8, 0.8), (2.2, 1.6, 0.6)
    cell = problem((5, 3.5, 2.2), shapes)
    poses = [uniform_poses(cell.problem.container, shapes[k], 60_000, k) for k in range(2)]
    random = np.random.default_rng(0)
    first, second = (each.only(random.integers(len(each.centers), size=60_000)) for each in poses)
    weights = np.exp(-0.6 * 19.4 / cell.problem.volumes.mean() * shared_volume(first, second))
    cells = drawn(cell, 4000, stiffness=0.6)
    distances = np.linalg.norm(first.centers - second.centers, axis=1)
    assert np.average(distances, weights=weights) > 1.15 * distances.mean()
    assert_mean(
        np.linalg.norm(cells.centers[:, 0] - cells.centers[:, 1], axis=1),
        np.average(distances, weights=weights),
    )
    assert_mean(cells.centers[:, 1, 0] ** 2, np.average(second.centers[:, 0] ** 2, weights=weights))


def test_crowding_misses_no_neighbour():
    cell = eg.human_cell()
    chain = Chain(cell, Sampling(model="crowding"))
    placement = chain.block(0, 1).placement(0)
    k = 19.4 / cell.problem.volumes.mean()
    for i in range(0, 46, 5):
        for once in (True, False):
            expected = np.delete(shared_volume(placement.only([i] * 46), placement), i).sum()
            found = sweep.energy(chain.terms, chain.state, i, once)
            assert found == pytest.approx(k * expected, rel=1e-4)


def pose(numbers):
    frame = Rotation.from_rotvec(numbers[3:]).as_matrix()
    return tuple(numbers[:3]), tuple(map(tuple, frame))


def flat(*poses):
    return np.concatenate([np.ravel(part) for each in poses for part in each])


@given(
    st.integers(0, 2**32), st.integers(0, 2), st.floats(1e-6, 1 - 1e-6).filter(lambda u: u != 0.5)
)
def test_each_local_move_is_undone_by_the_mirrored_draw(seed, axis, uniform):
    before = pose(np.random.default_rng(seed).normal(size=6))
    for move in (moves.shifted, moves.turned):
        there = move(before, axis, 0.7 * moves.signed(uniform))
        back = move(there, axis, 0.7 * moves.signed(1 - uniform))
        np.testing.assert_allclose(flat(back), flat(before), atol=1e-12)
        assert np.linalg.det(there[1]) == pytest.approx(1)
        assert np.abs(flat(there) - flat(before)).max() > 0.1


@given(st.integers(0, 2**32))
def test_a_swap_is_its_own_inverse_and_keeps_volume(seed):
    random = np.random.default_rng(seed)
    poses, ranges = [pose(random.normal(size=6)) for _ in "ab"], random.uniform(1, 3, (2, 3))
    there = moves.swapped(*poses, ranges, 0, 1)
    np.testing.assert_allclose(flat(*moves.swapped(*there, ranges, 0, 1)), flat(*poses))
    np.testing.assert_allclose(flat(*moves.swapped(*poses[::-1], ranges, 1, 0)[::-1]), flat(*there))
    frame = poses[0][1]
    columns = (moves.swapped((e[:3], frame), (e[3:], frame), ranges, 0, 1) for e in np.eye(6))
    assert abs(np.linalg.det([[*a[0], *b[0]] for a, b in columns])) == pytest.approx(1)


@pytest.mark.parametrize("kind", range(7))
def test_each_move_alone_flows_equally_both_ways(kind):
    """In equilibrium, detailed balance makes any change as likely as its reverse."""
    cell = with_bodies(problem((5, 3.5, 2.2), [(3, 1.8, 0.8), (2.2, 1.6, 0.6)]), {}, {})
    chain = Chain(cell, Sampling(affinity=Affinity("own", {"b0": 1, "b1": 0})))
    random, usual = np.random.default_rng(kind), chain.moves
    alone = usual._replace(
        steps=np.where(np.arange(6) == kind, usual.steps, 0.0), swapping=2 if kind == 6 else 0
    )

    def energy():
        return sweep.energy(chain.terms, chain.state, 0, True)

    changes = []
    for _ in range(3000):
        chain.moves = usual
        chain.advance(5, random)
        before, chain.moves = energy(), alone
        chain.advance(1, random)
        changes.append(energy() - before)
    moved = np.array([change for change in changes if abs(change) > 1e-4])
    assert len(moved) > 200
    assert stats.ks_2samp(moved[::2], -moved[1::2]).pvalue > 0.001


def test_units_drop_out_to_the_last_digits():
    def cells(scale):
        cell = small_cell(scale)
        cell = with_bodies(cell, {"organiser": True}, *[{}] * 7)
        affinity = Affinity("own", {str(k): k**2 for k in range(4)})
        return Chain(cell, Sampling(affinity=affinity, strengths={"homolog_push": 1})).block(0, 20)

    small, large = cells(1.0), cells(1000.0)
    np.testing.assert_allclose(large.centers, 1000 * small.centers, rtol=1e-9)
    np.testing.assert_allclose(large.nucleoli, 1000 * small.nucleoli, rtol=1e-9)


def test_neither_the_order_of_bodies_nor_that_of_axes_matters():
    cell, affinity = small_cell(), {"0": 3, "1": 0, "2": 2, "3": 1}
    bodies = [replace(body, semi_axes=body.semi_axes[::-1]) for body in cell.problem.bodies[::-1]]
    other = eg.Configuration(eg.Problem(eg.Container((1.5, 3.9, 2.3)), bodies))
    with pytest.warns(UserWarning, match="no nucleolus"):
        rows = eg.compare(
            *(eg.sample(each, 3000, affinity=affinity, lamina=25) for each in (cell, other))
        )
    assert np.ptp([row["a"] for row in rows]) > 0.1
    for row in rows:
        assert abs(row["difference"]) < row["high"] - row["low"] < 0.03


ODD = {
    "human": eg.human_cell(),
    "yeast": eg.preset("yeast"),
    "spheres": problem((3, 3, 3), [(1, 1, 1)] * 12),
    "box": problem((2.5, 2.5, 1.8), [(2, 1, 0.7)] * 6, "box"),
    "needles": problem((6, 6, 6), [(5, 0.001, 0.001)] * 6),
    "as large as the nucleus": problem((5, 3, 1), [(3, 5, 1), (1, 0.5, 0.3)]),
    "a sheet": with_bodies(problem((30, 30, 0.5), [(3, 2, 0.3)]), {"organiser": True}),
}


@pytest.mark.parametrize("name", ODD)
def test_territories_keep_their_shapes_and_stay_inside(name):
    cell = ODD[name]
    cells = Chain(cell, Sampling()).block(0, 6)
    for k in range(6):
        placement = cells.placement(k)
        assert sampled_reach(cell.problem.container, placement, 1000).max() <= 1 + 1e-8
        np.testing.assert_array_equal(placement.semi_axes, cell.problem.semi_axes)
        np.testing.assert_allclose(
            placement.rotations @ placement.rotations.mT - np.eye(3), 0, atol=1e-9
        )
        np.testing.assert_allclose(np.linalg.det(placement.rotations), 1)
    assert np.ptp(cells.centers[:, -1], axis=0).min() > 0


def test_pins_hold_and_crowd_the_others():
    cell = problem((RADIUS,) * 3, [(3, 3, 3), (1.5, 1.5, 1.5)], centers=[[0.1, 0, 0], [4, 0, 0]])
    cells = drawn(with_bodies(cell, {"pinned": True}, {}), 300, stiffness=20)
    assert (cells.centers[:, 0] == [0.1, 0, 0]).all()
    assert (cells.rotations[:, 0] == np.eye(3)).all()
    assert np.linalg.norm(cells.centers[:, 1], axis=1).min() > 3
