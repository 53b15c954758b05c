"""Studies: two workers against one, memory against trials, and our objectives against the paper's.

`paper` resumes, or else runs, `ellipsoid-gui reproduce` in $REPRODUCE (default ./reproduce).
"""

import os
import tempfile
import tracemalloc
from pathlib import Path

from common import eg, main, row, seconds, table, target

from ellipsoid_gui.report import paper as published
from ellipsoid_gui.report.paper import Reproduction
from ellipsoid_gui.studies.runner import run_studies
from ellipsoid_gui.studies.summary import summarise


def _study(plan, jobs):
    with tempfile.TemporaryDirectory() as folder:
        eg.study(plan, folder, jobs)


def workers():
    plan = eg.Plan(eg.human_cell(shapes="exact"), trials=40)
    one, two = (seconds(lambda jobs=jobs: _study(plan, jobs)) for jobs in (1, 2))
    table("40 trials of the default cell", "One worker", "Two workers", "Ratio", "At least 1.7")
    row(
        "exact shapes",
        f"{one:.1f} s",
        f"{two:.1f} s",
        f"{one / two:.2f}",
        target("workers", one / two >= 1.7),
    )


def memory():
    table(
        "Trials", "Peak of the main process's allocations", "For each further trial", "Under 2 kB"
    )
    scenario, before = eg.human_cell(max_iterations=0), None
    _study(eg.Plan(scenario, 2), 2)  # so that imports are not counted
    for trials in (150, 600):
        tracemalloc.start()
        _study(eg.Plan(scenario, trials), 2)
        peak = tracemalloc.get_traced_memory()[1] / 1000
        tracemalloc.stop()
        each = (peak - before[1]) / (trials - before[0]) if before else None
        row(
            trials,
            f"{peak:.0f} kB",
            *(("", "") if each is None else (f"{each:.2f} kB", target("memory", each < 2))),
        )
        before = trials, peak


def paper():
    studies = published.create(Path(os.environ.get("REPRODUCE", "reproduce")), 30, seed=1)
    list(run_studies(list(studies.values())))
    comparisons = [Reproduction(name, summarise(study)) for (name, _), study in studies.items()]
    for start in ("uniform", "central"):
        table(
            f"Start: {start}",
            "Paper",
            "Ours (trials kept)",
            "Excess",
            "At most 2",
            "Paper's slope",
            "Our slope",
            "Our starts' slope",
            "Sign",
        )
        for each in (c for c in comparisons if c.start == start):
            ours, excess, theirs = each.summary.estimate("objective"), each.excess(), each.published
            row(
                each.scenario,
                theirs.after.mean,
                f"{ours.mean:.4f} ({ours.count})",
                f"{excess:+.1f}",
                target(f"{each.scenario}, {start}", excess <= 2),
                f"{theirs.slope:+.4f}",
                each.summary.estimate("slope").text("+.3f"),
                each.summary.estimate("start_slope").text("+.3f"),
                each.sign,
            )


if __name__ == "__main__":
    main(workers, memory, paper)
