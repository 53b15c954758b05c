"""A Hi-C map as a project or a population keeps it."""

from dataclasses import dataclass

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.schema import Name


@dataclass(frozen=True)
class SavedMap:
    """The contacts of each two chromosomes, in the order of `np.triu_indices(chromosomes, 1)`."""

    name: str
    chromosomes: tuple[Name, ...]
    contacts: tuple[float, ...]

    def __post_init__(self) -> None:
        schema.check(self)
        count = len(self.chromosomes)
        if len(self.contacts) != count * (count - 1) // 2 or not any(self.contacts):
            raise InputError(f"a Hi-C map needs contacts for each two of its {count} chromosomes")
        if not 0 <= min(self.contacts) <= max(self.contacts) < 1e100:
            raise InputError("a Hi-C map holds negative or endless numbers, which are no contacts")
