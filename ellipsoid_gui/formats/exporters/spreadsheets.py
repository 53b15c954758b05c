"""CSV for spreadsheets and R: a row for each territory, pair or step."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ellipsoid_gui.analysis import intersections, territories
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.formats.tables.sheets import needs_guard
from ellipsoid_gui.formats.tables.units import in_ascii
from ellipsoid_gui.geometry.placement import ellipsoid_volume
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.iterate import Iterate
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.model.problem import Problem
from ellipsoid_gui.model.units import titled, volume_units

NamedRow = Mapping[str, object]


def _cell(value: object) -> object:
    """A value as a spreadsheet's cell.

    An apostrophe keeps text from being run as a formula, or passed over as a comment.
    """
    if isinstance(value, str) and needs_guard(value):
        return "'" + value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def write_csv(
    path: files.PathLike,
    rows: Sequence[NamedRow],
    columns: Iterable[str] = (),
    made_with: Configuration | None = None,
) -> None:
    """Write rows as CSV. It has no place for notes, so version, seed and settings are columns."""
    facts = {} if made_with is None else provenance.columns(made_with)
    header = [*(columns or (rows[0] if rows else ())), *facts]
    out = io.StringIO()
    writer = csv.writer(out)
    # A title such as "mean" passes for a line of totals only at the start of a row.
    writer.writerow(h if k and h.isidentifier() else _cell(h) for k, h in enumerate(header))
    writer.writerows(
        [_cell(row.get(column, facts.get(column))) for column in header] for row in rows
    )
    text = out.getvalue()
    # Excel reads µ rightly only after a byte-order mark; plain ASCII needs none.
    files.write_bytes(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def territory_rows(configuration: Configuration, iterate: Iterate, own: Values) -> list[NamedRow]:
    """A row for each territory, with all that it takes to open the same cell again."""
    problem, placement = configuration.problem, iterate.placement
    d = problem.dimension
    length, volume = in_ascii(problem.units), in_ascii(volume_units(problem))
    coordinates = "xyz"[:d] if d <= 3 else [f"x{k + 1}" for k in range(d)]
    columns = {
        titled("volume", volume): ellipsoid_volume(placement.semi_axes),
        titled("prescribed_volume", volume): problem.volumes,
    }
    for k, axis in enumerate(coordinates):
        columns[titled(f"center_{axis}", length)] = (
            placement.centers[:, k] + problem.container.origin[k]
        )
    for prefix, semi_axes in (("", placement.semi_axes), ("prescribed_", problem.semi_axes)):
        for k in range(d):
            columns[titled(f"{prefix}semi_axis_{k + 1}", length)] = semi_axes[:, k]
    for k in range(d):
        for m, axis in enumerate(coordinates):
            columns[f"axis_{k + 1}_{axis}"] = placement.rotations[:, m, k]
    columns |= {
        "shape_change": territories.shape_changes(problem, placement),
        titled("distance_from_center", length): territories.distances_from_center(placement),
        "radial_position": problem.nucleus.radial(placement.centers),
        titled("max_overlap", length): territories.largest_overlaps(
            iterate.overlaps, len(problem.bodies)
        ),
    }
    if any(body.mean_semi_axes for body in problem.bodies):
        means = np.array([body.mean_semi_axes or (np.nan,) * d for body in problem.bodies])
        columns |= {titled(f"mean_semi_axis_{k + 1}", length): means[:, k] for k in range(d)}
    columns |= {f"value: {name}": own.of_bodies(name, problem) for name in own.columns}
    nucleus: dict[str, object] = {"nucleus_shape": problem.container.shape}
    nucleus |= {
        titled(f"nucleus_semi_axis_{k + 1}", length): axis
        for k, axis in enumerate(problem.container.semi_axes)
    }
    if (image := problem.container.image) is not None:
        nucleus["nucleus_image"] = image.title
    return [
        {"name": body.name, "group": body.group}
        | {title: values[i] for title, values in columns.items()}
        | {"measure": problem.measure, "pinned": body.pinned, "color": body.color}
        | {"organiser": body.organiser}
        | {"measured": configuration.measurement is not None, **nucleus}
        for i, body in enumerate(problem.bodies)
    ]


def pair_columns(problem: Problem) -> list[str]:
    length, volume = in_ascii(problem.units), in_ascii(volume_units(problem))
    return [
        "first", "second", "measure", titled("overlap", length), titled("shared_volume", volume),
        titled("distance", length), "homologs", titled("homolog_target", length),
    ]  # fmt: skip


def pair_rows(configuration: Configuration, iterate: Iterate) -> list[NamedRow]:
    """A row for each pair that overlaps, largest first; then for the homologs that do not."""
    problem, placement, overlaps = configuration.problem, iterate.placement, iterate.overlaps
    distances = problem.homolog_targets(configuration.settings.homolog_lambda)
    targets = dict(zip(map(tuple, problem.homolog_pairs.tolist()), distances, strict=True))
    values = dict.fromkeys(targets, 0.0)
    values |= zip(map(tuple, overlaps.pairs.tolist()), overlaps.values, strict=True)
    order = sorted(values, key=lambda pair: -values[pair])
    pairs = np.array(order, np.int64).reshape(-1, 2)
    drawable = problem.dimension in (2, 3)
    volumes = intersections.volumes(placement, pairs) if drawable else np.full(len(pairs), np.nan)
    header, rows = pair_columns(problem), list[NamedRow]()
    for pair, volume, distance in zip(order, volumes, placement.distances(pairs), strict=True):
        names = (problem.bodies[i].name for i in pair)
        cells = *names, problem.measure, values[pair], volume, distance, pair in targets
        rows.append(dict(zip(header, (*cells, targets.get(pair)), strict=True)))
    return rows


def history_rows(problem: Problem, iterates: Iterable[Iterate]) -> list[NamedRow]:
    length = in_ascii(problem.units)
    return [
        {
            "iteration": iterate.number,
            "attempt": iterate.attempt,
            "stage": iterate.stage,
            "accepted": iterate.accepted,
            titled("max_overlap", length): iterate.max_overlap,
            titled("objective", length): iterate.objective,
            titled("trust_radius", length): iterate.radius,
            titled("predicted_decrease", length): iterate.predicted,
            titled("actual_decrease", length): iterate.actual,
            "measure": problem.measure,
            "seconds": iterate.seconds,
        }
        for iterate in iterates
    ]
