"""One territory as it is prescribed: its name, shape and traits."""

import re
from dataclasses import dataclass, fields
from typing import Any

from ellipsoid_gui.base import limits, schema
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.base.schema import Name
from ellipsoid_gui.model.chromosomes import MAX_PARTS, Part
from ellipsoid_gui.model.problem.sizes import lengths, listed


@dataclass(frozen=True)
class Body:
    """A territory as prescribed. Bodies of one `group` are homologs; a pinned one does not move.

    `mean_semi_axes` is the shape that `semi_axes` was drawn around, if it was drawn.
    """

    name: Name
    semi_axes: tuple[float, ...]
    group: Name | None = None
    pinned: bool = False
    mean_semi_axes: tuple[float, ...] | None = None
    color: Name | None = None  # as #rrggbb
    organiser: bool | None = None  # of a nucleolus; None for as its genome has it
    parts: tuple[Part, ...] = ()  # of a derivative chromosome, in their order
    iscn: Name | None = (
        None  # the karyotype that it was made from, which edits may have left behind
    )

    def __post_init__(self) -> None:
        axes = lengths(self.semi_axes)
        object.__setattr__(self, "semi_axes", axes)
        if max(axes) > limits.MAX_ASPECT * min(axes):
            raise InputError(
                f"semi-axes {listed(axes)} differ by more than the limit of {limits.MAX_ASPECT:g}:1"
            )
        if self.mean_semi_axes is not None:
            means = lengths(self.mean_semi_axes, "mean_semi_axes")
            object.__setattr__(self, "mean_semi_axes", means)
            if len(means) != len(axes):
                raise InputError(f"mean_semi_axes needs {len(axes)} numbers, not {len(means)}")
        if self.color is not None and not re.fullmatch("#[0-9a-fA-F]{6}", self.color):
            raise InputError(f"a colour must look like #1f6fc0, not {quoted(self.color)}")
        for text in (self.name, self.group or ""):
            if len(text) > limits.MAX_NAME_LENGTH:
                raise InputError(f"a name may have at most {limits.MAX_NAME_LENGTH} characters")
        schema.check(self, self.traits)
        if len(self.parts) > MAX_PARTS:
            raise InputError(f"a chromosome may have at most {MAX_PARTS} parts")

    @property
    def traits(self) -> dict[str, Any]:
        """The fields after `color` that are set. They belong to its chromosome, in any units."""
        return {f.name: value for f in _TRAITS if (value := getattr(self, f.name)) != f.default}

    @property
    def chromosome(self) -> str:
        """The name of the chromosome that it is a copy of."""
        return self.group or self.name

    @property
    def is_sphere(self) -> bool:
        return min(self.semi_axes) == max(self.semi_axes)


_TRAITS = fields(Body)[schema.names(Body).index("color") + 1 :]
