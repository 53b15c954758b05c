"""Which territories of a model a measured paint stands for, when chromosomes are rearranged.

The model knows where a derivative lies, but not where in it each part does. So a paint is tested
only if every signal that it gives is most of a territory, and has about that territory's centre.
"""

from collections.abc import Collection
from dataclasses import dataclass

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.model.chromosomes import name_key, shares_of
from ellipsoid_gui.model.genome import genomes
from ellipsoid_gui.model.genome.iscn import bands
from ellipsoid_gui.model.problem import Problem

_MOST = 0.8  # of a derivative must be painted for the signal to stand for it
_FAINT = 0.1  # of the painted chromosome: a piece that is smaller is taken not to be scored


@dataclass(frozen=True)
class Signals:
    """The model's territories that give one paint's signals; none if it cannot be tested."""

    bodies: list[int]
    note: Note | None = None


def signals(measured: Problem, model: Problem) -> dict[str, Signals]:
    """The model's signals for each measured chromosome, by its name."""
    own = model.chromosomes
    keys = genomes.counterparts(measured.chromosomes.names, own.names)
    found = {name: Signals(own.copies(key)) for name, key in keys.items()}
    if not any(body.parts for body in model.bodies):
        return found
    named = {body for each in found.values() for body in each.bodies}
    for name, key in keys.items():
        most = len(measured.chromosomes.copies(name))
        found[name] = _of_paint(name, key.upper(), found[name].bodies, named, most, model)
    return found


def copies_by_paint(model: Problem, keys: Collection[str]) -> dict[str, list[int]]:
    """The territories that each paint lights whole or nearly, and that no other paint names."""
    found = {key: list(model.chromosomes.copies(key)) for key in keys}
    for k, body in enumerate(model.bodies):
        for key in map(name_key, (c for c, x in shares_of(body.parts).items() if x >= _MOST)):
            if key in found and name_key(body.chromosome) not in found:
                found[key].append(k)
    return found


def _of_paint(
    name: str, chromosome: str, normal: list[int], named: set[int], most: int, model: Problem
) -> Signals:
    """The model's territories that give one paint's signals.

    `named` are the territories that were measured by name; a cell has at `most` so many.
    """
    shares = {k: shares_of(body.parts).get(chromosome, 0) for k, body in enumerate(model.bodies)}
    if chromosome not in bands.NAMES or not (carriers := [k for k in shares if shares[k]]):
        return Signals(normal)

    def listed(bodies: list[int]) -> str:
        return some(model.chromosomes.having(bodies))

    def painted(k: int) -> int:
        return sum(p.length for p in model.bodies[k].parts if p.chromosome == chromosome)

    if named & {*carriers} and most <= len(normal):
        text = f"{name} is tested as the normal chromosome, since the cells name derivatives of it."
        return Signals(normal, Note("paint-of-normal", text))
    carriers = [k for k in carriers if k not in named]
    faint = [
        k for k in carriers if shares[k] < _MOST and painted(k) < _FAINT * bands.length(chromosome)
    ]
    bright = [k for k in carriers if k not in faint]
    if most > len(normal) + len(bright) or not normal + bright:  # the faint ones were scored
        bright, faint = carriers, []
    if unplaced := [k for k in bright if shares[k] < _MOST]:
        text = (
            f"{name} is not tested against the model: its paint also lights a part of "
            f"{listed(unplaced)}, and the model does not know where in a territory a part lies. "
            "Name the signals of derivatives after them, and those and the normal ones are tested."
        )
        return Signals([], Note("paint-untested", text))
    text = f"Signals of {name} are tested as any of {listed(normal + bright)}, with equal chances."
    if faint:
        text += f" The small piece on {listed(faint)} is taken not to have been scored."
    return Signals(normal + bright, Note("paint-of-derivatives", text))
