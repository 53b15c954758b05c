"""Whether many measured cells can be what they were read as."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.images import painted
from ellipsoid_gui.formats.readers.plausibility import (
    LONGEST_NUCLEUS,
    MOST_CHROMOSOMES,
    MOST_COPIES,
    SHORTEST_NUCLEUS,
    UNITS,
    WHICH_CELL,
)
from ellipsoid_gui.formats.tables.reading import Log
from ellipsoid_gui.measured.pooling import Found
from ellipsoid_gui.model.observed import Detail, Observation
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity

# The codes of the faults that rule out a model, but not a comparison of conditions.
NO_MODEL = "no-nucleus", "no-position", "no-genome"
_MOST_REPEATS = 0.02  # of the cells; coarse coordinates can agree by chance
_FEWEST_CENTERS = 10  # four always lie at √(3/5) in their own ellipsoid, and a few more nearly so


def check_population(found: Sequence[Found], in_micrometres: bool, log: Log) -> None:
    """Doubt a population that looks misread.

    A fault of the reading shows in most cells, so one odd cell stops nothing.
    """
    seen = found[0].observation
    copies = [Counter(own) for own in dict.fromkeys(tuple(each.chromosomes) for each in found)]
    names = list(dict.fromkeys(name for each in copies for name in each))
    most = max(max(each.values()) for each in copies)
    length = 2 * float(np.median([max(each.cells.container.semi_axes) for each in found]))
    if not seen.known_axes:  # a nucleus is at least as long as its copies are apart
        spans = [np.ptp(each.cells.centers[0], axis=0).max() for each in found]
        length = max(float(np.median(spans)), SHORTEST_NUCLEUS)
    if len(names) > MOST_CHROMOSOMES:
        log.doubt(
            f"{len(names):,} chromosomes are too many: {some(names, 3)} are probably loci or "
            "objects; say which column holds the chromosome",
            column="HEADER=name",
        )
    elif most > MOST_COPIES:
        log.doubt(
            f"{most:,} copies of a chromosome are too many for one cell: the rows are probably "
            f"of many cells, or are points; {WHICH_CELL}",
            kind="points",
            column="HEADER=cell",
        )
    elif in_micrometres and not SHORTEST_NUCLEUS <= length <= LONGEST_NUCLEUS:
        log.doubt(
            f"the median nucleus would be {length:,.3g} µm long: the unit or the decimal "
            f"mark is probably wrong, or cells are merged; {WHICH_CELL}",
            unit=UNITS,
            decimal="point or comma",
            column="HEADER=cell",
        )
    if not seen.known_axes:
        return
    if seen.fitted:
        if (usual := np.median([len(each.names) for each in found])) < FEW_COPIES:
            log.notes.append(
                Note(
                    "few-copies-for-nucleus",
                    f"A nucleus fitted to about {usual:.0f} copies is not the real one, so radial "
                    "positions say little. Add each nucleus's axes to the table.",
                )
            )
        return
    owners = np.repeat(np.arange(len(found)), [len(each.names) for each in found])
    if all(each.cells.container.is_ellipsoid for each in found):  # all at once, for speed
        axes = np.array([each.cells.container.semi_axes for each in found])[owners]
        every = np.linalg.norm(np.concatenate([f.cells.centers[0] for f in found]) / axes, axis=1)
    else:
        every = np.concatenate(
            [f.cells.container.nucleus.radial(f.cells.centers[0]) for f in found]
        )
    outside = [found[k].observation.name for k in np.unique(owners[every > 1 + 1e-9])]
    if seen.is_located and (share := float((every > 1).mean())) > MOST_OUTSIDE:
        log.doubt(
            f"{share:.0%} of the centres lie outside their nucleus: the table probably lacks its "
            "centre (nucleus_x, nucleus_y, nucleus_z) or its rotation (nucleus_angle), or the "
            "units differ"
        )
    elif outside:
        log.notes.append(
            Note(
                "centre-outside",
                f"A centre lies outside its nucleus, and is kept, in {some(outside)}.",
            )
        )
    elif seen.is_located and len(every) >= 20 and every.max() < 0.5:
        log.notes.append(
            Note(
                "all-central",
                "No centre lies even halfway to the envelope. Check that the units agree, and that "
                "the nuclei's axes are not diameters.",
                axes="full",
            )
        )


MOST_OUTSIDE = 0.2  # of the centres, in nuclei that were measured


FEW_COPIES = 10  # to fit a nucleus to


def check_varied(measured: Population) -> None:
    """Refuse cells that repeat each other, since their test would only seem exact."""
    firsts: dict[bytes, str] = {}
    repeats = []
    for cells, seen in zip(measured, measured.observations, strict=True):
        key = np.nan_to_num(cells.centers).round(9).tobytes() + cells.present.tobytes()
        key += b"" if seen.shells is None else seen.shells.tobytes()
        if key in firsts:
            repeats.append(f"{seen.name} repeats {firsts[key]}")
        firsts.setdefault(key, seen.name)
    # A few rounded radial positions often agree by chance, and coarse coordinates now and then.
    located = measured.observations[0].is_located
    if len(repeats) > (_MOST_REPEATS * len(measured) if located else max(len(measured) - 2, 0)):
        raise InputError(
            f"{measured.name}: {len(repeats):,} of its {len(measured):,} cells are identical to "
            f"others ({some(repeats, 3)}), so no test can be made. Give each cell once"
        )


def check_named(measured: Population) -> None:
    """Refuse paints that have only a number, which would pass for a chromosome's."""
    if unnamed := list(filter(painted.is_unnamed, measured.scenario.problem.chromosomes.names)):
        raise InputError(
            f"{measured.name}: the images do not say which chromosome is {some(unnamed)}; "
            "name each paint", names="1=18,2=19",
        )  # fmt: skip


def _no_nucleus(measured: Population) -> Note | None:
    """Why the nuclei of these cells are not known, if they are not."""
    seen = measured.observations[0]
    add = "Add each nucleus's axes to the table, or give one outline for all"
    if not seen.known_axes:
        return Note("no-nucleus", f"the nuclei are not known. {add}", nucleus="A,B[,C]")
    copies = np.median([(each.counts > 0).sum() for each in measured.observations])
    if seen.fitted and seen.detail is Detail.CENTERS and copies < _FEWEST_CENTERS:
        text = (
            f"{copies:.0f} centres in a cell are too few to fit its nucleus, so they say nothing "
            f"of radial positions, and no test of those can be made. {add}"
        )
        return Note("no-nucleus", text, nucleus="A,B[,C]")
    return None


def holds_positions(measured: Population, notes: list[Note]) -> bool:
    """Whether the cells say how far in their chromosomes lie."""
    if measured.observations[0].is_located and (reason := _no_nucleus(measured)):
        notes.append(reason.within(f"{measured.name}: only distances are compared: ", "."))
        return False
    return True


def check_modelled(measured: Population, quantity: Quantity) -> None:
    """Raise unless model cells can be observed as these cells were. See `NO_MODEL`."""
    if reason := _no_nucleus(measured):
        raise InputError(reason.at(measured.name))
    if not quantity.is_position:
        names = some([each for each in Quantity if each.is_position], 20)
        text = f"against a model, the quantity must be {names}; distances are always tested"
        raise InputError(Note("no-position", text, quantity="WHAT"))


def quantity_for(groups: Sequence[Population], wanted: Quantity) -> Quantity:
    """The wanted quantity as these cells hold it: in projection, if any were seen from above."""
    seen = [each.observations[0] for each in groups]
    shells = [each.detail is Detail.SHELLS for each in seen]
    if all(shells) and wanted in (Quantity.RADIAL, Quantity.SHELL_PROJECTED):
        return Quantity.SHELL_PROJECTED
    if any(shells):
        raise InputError("erosion shells give only the mean shell, and compare only with others")
    quantity = wanted.in_projection if any(each.projected for each in seen) else wanted
    if quantity is None:
        raise InputError(f"cells that were seen from above have no {wanted.label.lower()}")
    for population, own in zip(groups, seen, strict=True):
        held = Quantity.PROJECTED if own.projected else Quantity.RADIAL
        if own.detail is Detail.RADII and quantity is not held:
            raise InputError(f"{population.name} holds nothing but the {held.label.lower()}")
        of_shapes = quantity.needs_shape and not quantity.is_shell
        if of_shapes and not any(cells.shaped.any() for cells in population):
            raise InputError(
                f"{population.name} has only centres, and so no {quantity.label.lower()}"
            )
    return quantity


def seen_unlike(groups: Sequence[Sequence[Observation]]) -> list[Note]:
    """A note if groups of cells were not seen alike.

    Fewer points put a centre further out, and a fitted nucleus is smaller than the real one.
    """
    ways, amounts = set(), []
    for seen in groups:
        counts = np.array([each.counts for each in seen])
        copies = (counts > 0).sum(axis=1).mean() if seen[0].fitted else 1.0
        ways.add((seen[0].detail, seen[0].fitted))
        amounts.append((1 + (1 / counts[counts > 0]).mean(), copies))
    if len(ways) == 1 and (np.ptp(np.log(amounts), axis=0) < (0.05, 0.2)).all():
        return []
    text = (
        "The groups were not seen alike: they differ in their points, their copies, or how the "
        "nucleus was found. That alone can move radial positions. Test each against the model too."
    )
    return [Note("seen-unlike", text)]
