"""What a batch found in each field, and which of those nuclei are kept."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.imaging.records import Nucleus, Pair, Point, Settings, Territory
from ellipsoid_gui.model.observed import Place

BY_HAND = "by hand"  # the reason for a nucleus that the user dropped

Decisions = Mapping[tuple[str, int], bool | None]  # by a field's name and a nucleus's label


@dataclass(frozen=True, eq=False)
class Findings:
    """All that was measured in one field, in every nucleus, kept or not.

    Attributes:
        shape: Of one channel: (y, x) or (z, y, x).
        voxel_size: From x on, in µm; None if lengths are in pixels.
        diameter: Of a typical nucleus, as given or guessed.
        chromosomes: The names of its paints.
    """

    shape: tuple[int, ...]
    voxel_size: Point | None
    diameter: float | None
    chromosomes: tuple[str, ...]
    nuclei: tuple[Nucleus, ...]
    territories: tuple[Territory, ...]
    pairs: tuple[Pair, ...]
    notes: tuple[Note, ...]

    @property
    def units(self) -> str:
        return "µm" if self.voxel_size else "px"

    @cached_property
    def copies(self) -> dict[int, list[Territory]]:
        """The territories in each nucleus, by its label."""
        found: dict[int, list[Territory]] = {nucleus.label: [] for nucleus in self.nuclei}
        for each in self.territories:
            found[each.nucleus].append(each)
        return found

    @cached_property
    def outlines(self) -> str:
        """A digest that stays the same for as long as each label means the same nucleus."""
        marks = [(each.label, each.box, each.shape.center) for each in self.nuclei]
        return hashlib.sha256(repr(marks).encode()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class FieldRecord:
    """One field of a batch.

    Attributes:
        name: The `image` of the tables, which begins the names of its files.
        source: The path of the raw file, as it was given.
        title: What tells it from the other fields of that file.
        place: Its condition and replicate.
        decisions: By label, where the user keeps or drops a nucleus against the rules.
    """

    name: str
    source: str
    title: str
    place: Place
    findings: Findings
    decisions: Mapping[int, bool] = field(default_factory=dict)

    def is_kept(self, nucleus: Nucleus) -> bool:
        return self.decisions.get(nucleus.label, nucleus.kept)

    def reason(self, nucleus: Nucleus) -> str:
        """Why it is left out: a `Reason`, or `BY_HAND`. Empty for one that is kept."""
        return "" if self.is_kept(nucleus) else str(nucleus.reason or BY_HAND)

    @property
    def kept(self) -> list[Nucleus]:
        return list(filter(self.is_kept, self.findings.nuclei))


@dataclass(frozen=True, eq=False)
class Batch:
    """The fields that one run segmented, with how it did so.

    Attributes:
        fields: Those that are done, in the order of their files.
        settings: What they were segmented with.
        own_nuclei: False if the nuclei are another program's labels.
        command: The words that repeat the run, after the program's name.
        version: Of the program that ran it.
        failures: A note for each file or field that could not be segmented.
        waiting: How many fields are still to do, after a run that was stopped.
        notes: What else the user should know.
    """

    fields: tuple[FieldRecord, ...] = field(repr=False)
    settings: Settings
    own_nuclei: bool
    command: tuple[str, ...]
    version: str
    failures: tuple[Note, ...] = ()
    waiting: int = 0
    notes: tuple[Note, ...] = ()

    def nuclei(self) -> Iterator[tuple[FieldRecord, Nucleus]]:
        """Every nucleus, kept or not, with its field."""
        return ((each, nucleus) for each in self.fields for nucleus in each.findings.nuclei)

    @property
    def decisions(self) -> dict[tuple[str, int], bool]:
        return {(f.name, label): kept for f in self.fields for label, kept in f.decisions.items()}


def decided(batch: Batch, decisions: Decisions) -> Batch:
    """The batch with these nuclei kept (True), dropped (False) or left to the rules (None).

    Nothing is lost by it: a dropped nucleus keeps its copies, and can be kept again.
    """
    fields = {each.name: each for each in batch.fields}
    wanted: dict[str, dict[int, bool | None]] = {}
    for (name, label), kept in decisions.items():
        if name not in fields or label not in fields[name].findings.copies:
            raise InputError(f"there is no nucleus {label} in an image called {quoted(name)}")
        wanted.setdefault(name, dict(fields[name].decisions))[label] = kept
    for name, own in wanted.items():
        nuclei = fields[name].findings.nuclei
        against = {n.label: not n.kept for n in nuclei if own.get(n.label) not in (None, n.kept)}
        fields[name] = replace(fields[name], decisions=against)
    return replace(batch, fields=tuple(fields.values()))


def placed(batch: Batch, places: Mapping[str, Place]) -> Batch:
    """The batch with the fields of these names in other conditions and replicates."""
    fields = (replace(each, place=places.get(each.name, each.place)) for each in batch.fields)
    return replace(batch, fields=tuple(fields))
