"""The report of `reproduce`: one HTML file, with the paper's figures beside ours."""

import base64
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from ellipsoid_gui.model.genome.human import UM3_PER_MBP
from ellipsoid_gui.model.presets import SCENARIOS
from ellipsoid_gui.model.settings import Start
from ellipsoid_gui.populations.estimates import Estimate
from ellipsoid_gui.rendering.figures import catalogue, plots, style
from ellipsoid_gui.report.paper import Reproduction, Sample
from ellipsoid_gui.report.study_text import counted
from ellipsoid_gui.version import __version__

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72em; margin: 2em auto; padding: 0 1em;
       color: #1c2430; background: white }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px }
th, td { padding: .25em .7em; text-align: right; border-bottom: 1px solid #d5dbe3 }
th:first-child, td:first-child { text-align: left }
img { max-width: 100% }
"""
_STARTS = {
    Start.UNIFORM: "Uniform start: each territory lies in any pose that fits, with equal chance.",
    Start.CENTRAL: "Central start: the same poses, with the centres scaled by 0.15.",
}
_METHOD = """
<p>The twelve scenarios of Uhler and Wright, <i>Packing Ellipsoids with Overlap</i>
(arXiv:1204.0235), section 5, with the paper's relaxation, stopping rules and screening. The
objective is the largest overlap in µm (the sum of the semi-axes of the largest ellipsoid inside two
territories), plus 100 times the largest shortfall of homologs where they are kept apart.</p>
<p>The paper gives neither its starts nor its trust-region constants, so ours are our own, and both
of our starts are shown. Unlike the paper's method, ours frees a territory that lies wholly inside
another. The paper does not state the unit of its slopes: we give µm per µm³ and µm per Mbp, and
compare signs. ± is half of a 95% interval over trials. A slope means little without that of its own
starts, because the wall alone keeps large territories further in. Objectives disagree when they
differ by over two standard errors of the difference; where screening leaves one trial, its
standard deviation is taken from the trials before screening.</p>
"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    return f"<table>\n{line('th', header)}{''.join(line('td', row) for row in rows)}</table>"


def _sample(sample: Sample | Estimate | None) -> str:
    if sample is None:
        return "none"
    count = sample.trials if isinstance(sample, Sample) else sample.count
    sd = f", sd {sample.sd:.4f}" if count > 1 else ""
    return f"{sample.mean:.4f}{sd} ({count})"


def _text(estimate: Estimate | None, form: str) -> str:
    return "none" if estimate is None else estimate.text(form)


def _objectives(comparisons: Sequence[Reproduction]) -> str:
    header = (
        "Scenario", "Paper, all trials", "Ours, all trials", "Paper, screened", "Ours, screened",
        "Failed",
    )  # fmt: skip
    rows = (
        (
            c.scenario, _sample(c.published.before), _sample(c.summary.before),
            _sample(c.published.after), _sample(c.summary.estimate("objective")),
            str(len(c.summary.failed)),
        )
        for c in comparisons
    )  # fmt: skip
    return "<h3>Final objective: mean, sd (trials)</h3>" + _table(header, rows)


def _slopes(comparisons: Sequence[Reproduction]) -> str:
    header = (
        "Scenario", "Paper", "Ours, µm per µm³", "Ours, µm per Mbp", "Our starts, µm per µm³",
        "Sign", "Shapes changed, paper", "Shapes changed, ours",
    )  # fmt: skip
    rows = []
    for c in comparisons:
        slope = c.summary.estimate("slope")
        rows.append(
            (
                c.scenario, f"{c.published.slope:+.4f}", _text(slope, "+.4f"),
                "none" if slope is None else f"{slope.mean * UM3_PER_MBP:+.4f}",
                _text(c.summary.estimate("start_slope"), "+.4f"), c.sign,
                str(c.published.distorted), _text(c.summary.estimate("distorted"), ".1f"),
            )
        )  # fmt: skip
    title = "<h3>Slope of distance from the centre on volume; shapes changed by over 10%</h3>"
    return title + _table(header, rows)


def _scatter_plots(comparisons: Sequence[Reproduction]) -> str:
    figure = style.new_figure(13, 13)
    ours, theirs = map(style.Inks.of(figure).population, range(2))
    for axes, c in zip(figure.subplots(4, 3).ravel(), _by_shape(comparisons), strict=True):
        axes.set_title(f"{c.scenario} ({counted(c.summary)})", fontsize="medium")
        if not c.summary.kept:
            continue
        plots.draw_scatter(axes, c.summary, ours)
        (x, y), ends = c.summary.results.middle, np.array(axes.get_xlim())
        for unit, name, dashes in ((1.0, "µm³", "-"), (UM3_PER_MBP, "Mbp", ":")):
            line = y + c.published.slope / unit * (ends - x)
            axes.plot(ends, line, dashes, color=theirs, label=f"paper, if per {name}")
        axes.set_ylim(0, 1.5 * c.summary.results.points[:, 1].max())  # room for the legend
        axes.legend(fontsize="x-small", ncols=2, loc="upper center", frameon=False, columnspacing=1)
    data = base64.b64encode(catalogue.encoded(figure, "png", dpi=110)).decode()
    return (
        "<h3>Distance from the centre against volume</h3><p>The paper lists no points, "
        "so its published slope is drawn through the middle of ours, in both possible units.</p>"
        f'<img alt="Scatter plots of the twelve scenarios" src="data:image/png;base64,{data}">'
    )


def _by_shape(comparisons: Sequence[Reproduction]) -> list[Reproduction]:
    """Sort the scenarios so that a row of plots holds the three volumes of one kind of nucleus."""
    return sorted(
        comparisons, key=lambda c: (c.scenario.endswith("apart"), c.scenario.startswith("flat"))
    )


def _disagreements(comparisons: Sequence[Reproduction]) -> str:
    items = [
        f"<li><b>{escape(SCENARIOS[c.scenario].title)}.</b> {escape(' '.join(found))}</li>\n"
        for c in comparisons
        if (found := c.disagreements())
    ]
    return (
        f"<h3>Every disagreement with the paper</h3><ul>{''.join(items) or '<li>None.</li>'}</ul>"
    )


def html(comparisons: Sequence[Reproduction]) -> str:
    plan = comparisons[0].summary.plan
    done, seed = sum(len(c.summary.rows) for c in comparisons), plan.scenario.settings.seed
    parts = [
        '<!DOCTYPE html><html lang="en"><meta charset="utf-8">',
        f"<title>Packing Ellipsoids with Overlap, redone</title><style>{_STYLE}</style>",
        "<h1>Packing Ellipsoids with Overlap, redone</h1>",
        f"<p>ellipsoid-gui {__version__}: <code>ellipsoid-gui reproduce --trials {plan.trials} "
        f"--seed {seed}</code>. {done} of {plan.trials * len(comparisons)} trials have run.</p>",
        _METHOD,
    ]
    for start, explanation in _STARTS.items():
        chosen = [c for c in comparisons if c.start is start]
        agreeing = sum(c.sign == "same" for c in chosen)
        parts += [
            f"<h2>From the {start} start</h2><p>{explanation} The slope has the paper's sign in "
            f"{agreeing} of {len(chosen)} scenarios.</p>",
            *(
                section(chosen)
                for section in (_objectives, _slopes, _disagreements, _scatter_plots)
            ),
        ]
    return "\n".join([*parts, "</html>\n"])
