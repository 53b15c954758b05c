from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import problem

import ellipsoid_gui as eg
from ellipsoid_gui.analysis import steps
from ellipsoid_gui.geometry.neighbours import Overlaps
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.iterate import Stage
from ellipsoid_gui.report import wording
from ellipsoid_gui.report.step_text import story

CELL = problem((9, 9, 9), [(3, 2, 1)] * 3, centers=0)


def made_up(*tries):
    """Each try is how far b1 has gone, the overlaps of three pairs, and fields of the iterate."""
    history = History(CELL)
    for number, (x, values, fields) in enumerate([(0, [4, 2, 1], {}), *tries]):
        turns = Rotation.from_euler("z", [[0], [10 * x], [0]], degrees=True).as_matrix()
        placement = replace(CELL.placement, centers=np.diag([0, x, 0]), rotations=turns)
        overlaps = Overlaps([[0, 1], [0, 2], [1, 2]], values)
        history.add(
            eg.Iterate(
                number=number, placement=placement, overlaps=overlaps, objective=max(values),
                **{"stage": Stage.STEP} | fields,
            )
        )  # fmt: skip
    return history


@pytest.fixture
def history():
    return made_up(
        (2, [3, 2, 1], {"stage": Stage.SPREAD}),
        (2, [3, 2, 1], {"radius": 2.0, "accepted": False}),
        (2, [3, 2, 1], {"radius": 1.0, "accepted": False}),
        (2.5, [2.5, 2, 1], {"radius": 0.5, "predicted": 0.6}),
        (2.501, [2, 1.99, 1], {"radius": 0.75, "predicted": 0.7}),
        (2.501, [2, 1.99, 1], {"radius": 1.125, "accepted": False}),
    )


def test_accepted_steps_have_no_gaps_and_rejected_ones_lie_between(history):
    np.testing.assert_allclose(steps.places(history), [0, 1, 4 / 3, 5 / 3, 2, 3, 3.5])


def test_a_step_without_a_radius_has_its_length_and_says_so(history):
    sizes = steps.sizes(history)
    assert sizes.values.tolist() == [2, 2, 1, 0.5, 0.75, 1.125]
    assert sizes.is_radius.tolist() == [False] + [True] * 5
    assert sizes.title == "Trust radius"
    assert steps.sizes(made_up((2, [3, 2, 1], {}))).title == "Step length"


def test_the_story_names_the_mover_the_gain_and_the_radius(history):
    assert story(history)[-1].endswith("grew to 0.75 µm: the last step went as expected.")
    history.position = 2
    assert story(history) == [
        "Settling: b1 moved most, by 0.50 µm, and turned 5°.",
        "The largest overlap fell by 0.50 µm (0.60 µm expected).",
        "The trust radius shrank to 0.50 µm after 2 rejected tries.",
    ]
    assert len(story(history.thinned())) == 1


def test_the_jump_to_what_a_restart_found_is_not_called_settling():
    history = made_up((5, [3, 2, 1], {"attempt": 4}), (5.1, [2, 2, 1], {"attempt": 4}))
    assert [steps.stage_of(history, step) for step in (1, 2)] == [
        "A restart found better",
        "Settling",
    ]


def test_a_gain_from_homologs_is_told_as_their_distance():
    bodies = [eg.Body(name, (1, 0.5, 0.5), "1") for name in ("1a", "1b")]
    cell = eg.Configuration(eg.Problem(eg.Container((9, 9, 9)), bodies))
    history = History(cell)
    for number, (distance, overlap) in enumerate([(1.0, 0.3), (1.5, 0.4)]):
        centers = np.array([[0, 0, 0], [distance, 0, 0]])
        history.add(
            eg.Iterate(
                number=number, placement=eg.Placement.unturned(centers, cell.problem.semi_axes),
                overlaps=Overlaps([[0, 1]], [overlap]), objective=overlap + 100 * (2.5 - distance),
                stage=Stage.SPREAD, predicted=99.8,
            )
        )  # fmt: skip
    assert story(history)[1] == (
        "Close homologs parted by 0.50 µm, at the cost of 0.10 µm more overlap: "
        "50% of the gain expected."
    )


def test_equal_overlaps_are_a_finding_and_name_no_pair(history):
    assert wording.overlap(CELL.problem, history.frames[1]).endswith("b0 with b1")
    assert wording.overlap(CELL.problem, history.shown).endswith("shared by 2 pairs")
    history.status = eg.Status.CONVERGED
    assert story(history)[0].startswith("No pair is the worst: 2 of the 3 overlaps")


def test_a_replay_spends_its_time_where_things_move(history):
    long, short, tiny = steps.shares_of_time(history.frames)
    assert long + short + tiny == pytest.approx(1)
    assert long > 3 * short > 9 * tiny > 0.3
