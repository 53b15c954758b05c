"""The plots of an experiment show what was tested, and keep every word legible and on the page."""

from functools import cache
from itertools import combinations

import numpy as np
import pytest
from made_experiments import HUMAN, cells, with_band
from matplotlib.backends.backend_agg import FigureCanvasAgg

import ellipsoid_gui as eg
from ellipsoid_gui.measured.comparing import compare
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.rendering import palette
from ellipsoid_gui.rendering.figures import catalogue, measured
from ellipsoid_gui.rendering.figures.strip_labels import q_value
from ellipsoid_gui.rendering.figures.subject import Subject

ODD = [*(f"Lamin B1 knockdown, 72 h after transfection {k}" for k in "ABC"), "対照群の細胞",
       "cost $5 and $6", "<b>bold</b>", "WT", "_mutant"]  # fmt: skip
CASES = {
    "two": lambda: with_band(cells(), paired=True),
    "one": lambda: with_band(cells(["19"], [""], [""])),
    "genome": lambda: with_band(cells(HUMAN, count=3)),
    "eight": lambda: with_band(cells(conditions=ODD, count=4)),
    "control": lambda: with_band(cells(["19"], ODD, count=4), control="WT"),
    "no model": lambda: compare(cells(["a $x$ very long probe", "染色体"], ODD[4:7], count=4)),
    "many": lambda: with_band(cells(["19"], replicates="12", count=300)),
}


@cache
def case(name):
    return CASES[name]()


def drawn(name, table, size=None, theme=palette.LIGHT):
    plot, subject = catalogue.plots_of(case(name))[table], Subject((), comparison=case(name))
    figure = plot.drawn(subject, size, theme) if size else catalogue.for_print(plot, subject, 89)
    FigureCanvasAgg(figure).draw()
    return figure


def texts(figure):
    found = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for axes in filter(lambda axes: axes.axison, figure.axes):
        found += [*axes.texts, axes.title, axes.xaxis.label, axes.yaxis.label]
        found += axes.get_xticklabels()
    return [text for text in found if text.get_text().strip()]


def said(figure):
    return " ".join(" ".join(text.get_text() for text in texts(figure)).split())


def assert_legible(figure):
    boxes = [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts(figure)]
    assert min(text.get_fontsize() for text in texts(figure)) >= 6
    assert [t for t, box in boxes if not all(figure.bbox.contains(*p) for p in box.corners())] == []
    assert [(s, t) for (s, a), (t, b) in combinations(boxes, 2) if a.overlaps(b)] == []
    assert min(axes.bbox.height for axes in figure.axes) > 0.45 * figure.dpi


@pytest.mark.parametrize("size", [None, (5.2, 3.8)], ids=["89 mm", "screen"])
@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("two", "conditions"), ("two", "pair-differences"), ("two", "nuclear-shape"),
        ("one", "comparison"), ("genome", "conditions"), ("genome", "comparison"),
        ("eight", "conditions"), ("eight", "replicates"), ("control", "conditions"),
        ("control", "nuclear-shape"), ("no model", "conditions-pair-distances"),
    ],
)  # fmt: skip
def test_no_word_is_cut_covered_or_too_small(name, table, size):
    assert_legible(drawn(name, table, size, palette.DARK if size else palette.LIGHT))


def test_a_superplot_shows_what_was_tested():
    found, figure = case("two"), drawn("two", "conditions")
    assert next(iter(catalogue.plots_of(found))) == "conditions"
    assert figure.get_figwidth() == pytest.approx(89 / 25.4)
    for words in ("0 middle, 1 envelope", "60 (3)", "paired t-test", "crowding alone (range)"):
        assert words in said(figure)
    assert all(q_value(q) in said(figure) for q in found.between[Topic.POSITION].q)
    marks = [line for line in figure.axes[0].lines if line.get_marker() in ("o", "s", "D")]
    assert len({line.get_marker() for line in marks}) == len({m.get_mfc() for m in marks}) == 3
    means = [found.experiment.replicate_means(found.experiment.values, k)[:, :2] for k in (0, 1)]
    heights = np.concatenate([line.get_ydata() for line in marks])
    assert np.sort(heights) == pytest.approx(np.sort(means, axis=None))
    assert sum(len(set(line.get_xdata())) == 2 for line in figure.axes[0].lines) >= 6 + 6


def test_each_verdict_is_written_over_its_cells():
    words = [text.get_text().split()[0] for text in drawn("two", "comparison").axes[0].texts]
    tested = case("two").topics[Topic.POSITION]
    in_order = [
        verdict
        for _, verdict in sorted(
            zip(tested.names, tested.verdicts, strict=True), key=lambda each: each[0]
        )
    ]
    assert [word for word in words if word != "Chromosome"] == in_order and "beyond" in words


def test_drawn_cells_are_found_again_and_those_not_drawn_are_owned_up_to():
    figure = drawn("many", "conditions")
    rows, places = measured.cell_positions(figure)
    heights = figure.axes[0].transData.inverted().transform(places)[:, 1]
    assert heights == pytest.approx(case("many").experiment.values[rows, 0])
    assert len(set(rows)) == 1000 and "At most 500 cells of each are drawn" in said(figure)


def test_a_small_plot_says_which_chromosomes_it_has_and_a_file_has_all():
    assert "of 24 chromosomes, those with the least q" in said(
        drawn("genome", "conditions", (5.2, 3.8))
    )
    assert "Shown" not in said(drawn("genome", "conditions"))


def test_text_stays_text():
    figure = drawn("no model", "conditions")
    svg, pdf = catalogue.encoded(figure, "svg").decode(), catalogue.encoded(figure, "pdf")
    assert "&lt;b&gt;bold&lt;/b&gt;" in svg.split("<text", 1)[1] and "DejaVuSans-" not in svg
    assert b"FontFile2" in pdf and b"Type3" not in pdf


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_shells_get_their_own_plot_and_table(tmp_path):
    random, lines = (
        np.random.default_rng(0),
        ["condition,cell,chromosome,shell 1,shell 2,shell 3,shell 4,shell 5"],
    )
    for k in range(20):
        for name, shares in (("18", [8, 6, 3, 2, 1]), ("19", [1, 2, 3, 6, 8])):
            numbers = ",".join(map(str, 100 * random.dirichlet(10 * np.array(shares))))
            lines.append(f"{'ab'[k % 2]},{k},{name},{numbers}")
    (tmp_path / "shells.csv").write_text("\n".join(lines))
    found = eg.compare_measured(tmp_path / "shells.csv")
    means = [row["mean"] for row in found.tables()["shells"][:5]]
    assert means == pytest.approx([0.4, 0.3, 0.15, 0.1, 0.05], abs=0.03)
    for plot in catalogue.plots_of(found).values():
        FigureCanvasAgg(
            figure := catalogue.for_print(plot, Subject((), comparison=found), 89)
        ).draw()
        assert_legible(figure)
    assert "shells" in catalogue.plots_of(found)
