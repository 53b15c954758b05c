"""The plots of a test of measured cells: which kind shows what, and how tall it must be."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.rendering.figures import profiles, strip_labels, superplot
from ellipsoid_gui.rendering.figures.strip_labels import Labels
from ellipsoid_gui.rendering.figures.strips import Strips
from ellipsoid_gui.rendering.figures.style import Lettering
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.report.experiments import comparison_tables


def cell_positions(figure: Figure) -> tuple[Ints, Floats]:
    """Each drawn cell's row in the experiment's table, and its place in pixels from lower left.

    The places are those of the figure's last drawing. A cell comes once for each of its strips.
    """
    rows, places = [np.zeros(0, int)], [np.zeros((0, 2))]
    for axes in figure.axes:
        for points in axes.collections:
            if (own := getattr(points, "rows", None)) is not None:
                rows.append(own)
                places.append(axes.transData.transform(np.asarray(points.get_offsets())))
    return np.concatenate(rows), np.vstack(places)


def _comparison(subject: Subject) -> Comparison:
    assert subject.comparison is not None
    return subject.comparison


def cells(figure: Figure, subject: Subject, topic: Topic) -> None:
    """Draw the SuperPlot of a topic, with the test of each two conditions."""
    strips, letters = Strips.of(_comparison(subject), topic), Lettering(figure.get_figwidth())
    labels = Labels(strips, letters, figure.get_figheight(), chosen=tuple(subject.chromosomes))
    superplot.draw(figure, strips, labels)


def cells_height(subject: Subject, inches: float, topic: Topic) -> float:
    """The height at which a SuperPlot of this width has all its chromosomes."""
    strips, letters = Strips.of(_comparison(subject), topic), Lettering(inches)
    across = max(strip_labels.per_row(strips, letters, verdicts=False), 1)
    more = min(
        0.3 * max(len(strips.experiment.conditions) - 2, 0), 1.2
    )  # for their names and brackets
    return strip_labels.height_for(letters, -(-len(strips.titles) // across)) + 0.5 + more


def _has_room_for_cells(strips: Strips, letters: Lettering) -> bool:
    return len(strips.titles) <= strip_labels.per_row(strips, letters, verdicts=True)


def against_model(figure: Figure, subject: Subject, topic: Topic) -> None:
    """Draw each verdict over its band: with the cells if there is room, or else with the means.

    Two groups of measured cells have no model, and get their SuperPlot.
    """
    strips, letters = Strips.of(_comparison(subject), topic), Lettering(figure.get_figwidth())
    if not strips.expected:
        cells(figure, subject, topic)
    elif _has_room_for_cells(strips, letters):
        superplot.draw(figure, strips, Labels(strips, letters, figure.get_figheight(), True))
    else:
        profiles.means(figure, strips, verdicts=True)


def against_model_height(subject: Subject, inches: float, topic: Topic) -> float:
    if not _comparison(subject).is_to_model:
        return cells_height(subject, inches, topic)
    return _means_height(Strips.of(_comparison(subject), topic), Lettering(inches))


def _means_height(strips: Strips, letters: Lettering) -> float:
    rows = int(np.ceil(profiles.rows_needed(strips, letters) / 1.6))
    return strip_labels.height_for(letters, rows) + 0.7


def replicates(figure: Figure, subject: Subject) -> None:
    """Plot the replicates' means of every chromosome; with one condition, its cells too."""
    if _comparison(subject).between:
        profiles.means(figure, Strips.of(_comparison(subject), Topic.POSITION), verdicts=False)
    else:
        cells(figure, subject, Topic.POSITION)


def replicates_height(subject: Subject, inches: float) -> float:
    if not _comparison(subject).between:
        return cells_height(subject, inches, Topic.POSITION)
    return _means_height(Strips.of(_comparison(subject), Topic.POSITION), Lettering(inches))


def _nuclei_stacked(subject: Subject, inches: float) -> bool:
    first = Strips.of_nuclei(_comparison(subject))[0]
    return not strip_labels.per_row(first, Lettering(inches, 2), verdicts=False)


def nuclei(figure: Figure, subject: Subject) -> None:
    """Plot the size and the flatness of the nuclei in each condition."""
    both, width = Strips.of_nuclei(_comparison(subject)), figure.get_figwidth()
    stacked = _nuclei_stacked(subject, width)
    grid: Any = figure.subplots(*((2, 1) if stacked else (1, 2)))
    letters, remarks = Lettering(width, 1 if stacked else 2), []
    for axes, strips in zip(grid, both, strict=True):
        labels = Labels(strips, letters, 0)
        remarks += superplot.one_row(axes, strips, labels, [0])
        title = letters.axis_title(strips.axis, (18 if stacked else 38) * figure.get_figheight())
        axes.set_ylabel(title, fontsize=letters.size)
    superplot.explain(figure, strips, labels, remarks)


def nuclei_height(subject: Subject, inches: float) -> float:
    return strip_labels.height_for(Lettering(inches), 1 + _nuclei_stacked(subject, inches)) + 0.6


def shells(figure: Figure, subject: Subject) -> None:
    experiment = _comparison(subject).experiment
    assert experiment is not None
    profiles.shells(figure, experiment, comparison_tables.shell_shares(experiment))


def shells_height(subject: Subject, inches: float) -> float:
    count, letters = (
        len(_comparison(subject).population.scenario.problem.chromosomes.names),
        Lettering(inches),
    )
    rows = -(-count // profiles.shells_across(count, letters))
    return strip_labels.height_for(letters, -(-rows // 2))
