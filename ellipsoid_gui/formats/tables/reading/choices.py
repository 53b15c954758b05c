"""The user's corrections and choices of how a file is to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from ellipsoid_gui.base import checks
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.tables import chromosome_option, columns, units
from ellipsoid_gui.model.genome.karyotype import Changes
from ellipsoid_gui.model.problem import Container

DECIMAL_MARKS = {"point": ".", "comma": ","}


class Kind(StrEnum):
    GENOME = "genome"
    TERRITORIES = "territories"
    POINTS = "points"
    RADII = "radii"  # radial positions or erosion shells, of many cells
    VALUES = "values"


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The user's corrections and choices. What is not given is found from the file."""

    kind: Kind | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # role, by header or column number
    unit: str | None = None  # of axes and coordinates, and cubed of volumes
    length_unit: str | None = None  # of sequence
    axes: str | None = None  # "semi" or "full"
    decimal: str | None = None  # "point" or "comma"
    encoding: str | None = None
    sheet: str | None = None
    cell: str | None = None
    chromosome: str | None = None  # of all rows; or by parts of file names, as red=18,green=19
    condition: str | None = None  # of all cells, whatever their files say
    replicate: str | None = None  # likewise
    layout: files.PathLike | None = None  # a table of each file's condition and replicate
    density: float | None = None  # µm³ per Mbp
    keep: tuple[str, ...] = ()  # what the rules would leave out, or "all"
    volume: float | None = None  # of the nucleus
    nucleus: str | Sequence[float] | Container | None = None  # where the file has none
    names: Mapping[int, str] = field(default_factory=dict)  # of painted labels or channels
    time_point: int | None = None  # of a painted image
    voxel_size: Sequence[float] | None = None  # in µm along x, y and z, or one number for all
    eigenvectors: files.PathLike | None = None  # MorphoLibJ's second table
    anyway: bool = False  # doubts about the result become notes
    changes: Changes = field(default_factory=Changes)

    def __post_init__(self) -> None:
        keep = [self.keep] if isinstance(self.keep, str) else self.keep
        object.__setattr__(self, "keep", tuple(map(str, keep)))
        object.__setattr__(self, "columns", {str(key): role for key, role in self.columns.items()})
        object.__setattr__(self, "cell", None if self.cell is None else str(self.cell))
        for key in columns.GROUPING:
            if (label := getattr(self, key)) is not None:
                object.__setattr__(self, key, checks.text(label, f"the {key}") or None)
        if self.chromosome is not None:
            object.__setattr__(self, "chromosome", str(self.chromosome))
            chromosome_option.parsed(self.chromosome)
        if self.voxel_size is not None:
            object.__setattr__(self, "voxel_size", units.three_sides(self.voxel_size))
        for key, options in (
            ("kind", list(Kind)), ("unit", units.IN_MICROMETRES), ("axes", ("semi", "full")),
            ("length_unit", units.IN_BASE_PAIRS), ("decimal", DECIMAL_MARKS),
        ):  # fmt: skip
            if (value := getattr(self, key)) is not None:
                known = {units.folded(option): option for option in options}
                if units.folded(str(value)) not in known:
                    raise InputError(
                        f"{key} must be one of {', '.join(options)}, not {quoted(value)}"
                    )
                object.__setattr__(self, key, known[units.folded(str(value))])
