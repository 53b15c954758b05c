"""The contacts between whole chromosomes, and which of a map's sequences are chromosomes."""

from collections.abc import Mapping
from dataclasses import dataclass

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.errors import InputError, some
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.readers import sequences

MOST_CHROMOSOMES = 300


@dataclass(frozen=True, eq=False)
class ContactMap:
    name: str
    chromosomes: tuple[str, ...]  # as the file spells them
    contacts: Floats  # symmetric, with 0 on the diagonal: those within a chromosome are not read
    notes: tuple[Note, ...] = ()

    @property
    def total(self) -> float:
        return float(self.contacts.sum() / 2)

    @property
    def is_counted(self) -> bool:
        """Whether its numbers are counts of reads, and so tell their own error."""
        return bool((self.contacts % 1 == 0).all())


def chromosomes_among(lengths: Mapping[str, float], notes: list[Note]) -> list[str]:
    """The sequences that are chromosomes, in their order. A note names the rest."""
    sized = {name: size for name, size in lengths.items() if size > 0 and name.lower() != "all"}
    chosen = sequences.chromosomes(sized, notes) if sized else set()
    if len(chosen) > MOST_CHROMOSOMES:
        raise InputError(
            f"{len(chosen):,} chromosomes are more than the limit of {MOST_CHROMOSOMES}: "
            f"{some(sorted(chosen), 3)} are probably bins or contigs"
        )
    if rest := [name for name in lengths if name not in chosen]:
        notes.append(Note("not-chromosomes", f"Left out, as no chromosomes: {some(rest)}."))
    return [name for name in lengths if name in chosen]
