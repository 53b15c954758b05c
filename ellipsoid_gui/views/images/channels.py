"""Which channel shows what: asked once, for all images."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from PyQt6.QtWidgets import QFormLayout, QLineEdit

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.batches.request import NUCLEUS
from ellipsoid_gui.formats.raw.headers import Header
from ellipsoid_gui.views.widgets.common import in_a_row
from ellipsoid_gui.views.widgets.fields import Choice, add_row

_PAINT = "paint"
_ROLES = {NUCLEUS: "Nuclei (DNA stain)", _PAINT: "Paint of chromosome", "": "Not used"}
_STAIN = re.compile("dapi|hoechst|draq|to-?pro|dna|nucle|405|blue", re.I)
_LONGEST_TITLE = 16


class Channels:
    """Rows of a form. Channels go by name if all files have those names, in whatever order."""

    def __init__(
        self, form: QFormLayout, headers: Sequence[Header], changed: Callable[[], None]
    ) -> None:
        kinds = [header.channels for header in headers]
        usual = max(dict.fromkeys(kinds), key=kinds.count)
        self._header, self._changed = headers[kinds.index(usual)], changed
        distinct = len({name.casefold() for name in usual}) == len(usual)
        plain = all(name and not name.isdecimal() and not re.search("[,;]", name) for name in usual)
        by_name = distinct and plain and all(set(usual) <= set(own) for own in set(kinds))
        self._keys = [name if by_name else str(k) for k, name in enumerate(usual, 1)]
        self.roles: list[Choice] = []
        self.names: list[QLineEdit] = []
        stain = next((k for k, name in enumerate(usual) if _STAIN.search(name)), 0)
        for k, name in enumerate(usual):
            role, chromosome = Choice(_ROLES, lambda _, k=k: self._choose(k)), QLineEdit()  # type: ignore[misc]
            role.display(NUCLEUS if k == stain else _PAINT)
            role.setMinimumContentsLength(15)
            role.setAccessibleName(f"Channel {k + 1}")
            chromosome.setAccessibleName(f"Chromosome in channel {k + 1}")
            chromosome.setFixedWidth(chromosome.fontMetrics().horizontalAdvance("which? ") + 16)
            chromosome.textEdited.connect(changed)
            self.roles.append(role)
            self.names.append(chromosome)
            title = f"{k + 1}: {name[:_LONGEST_TITLE]}" if name else f"Channel {k + 1}"
            row = in_a_row(role, chromosome, stretch=0, margin=0)
            add_row(form, title, row, f"What {name or 'it'} shows. Name a paint as 18 or X.")
        self._enable()

    def _choose(self, chosen: int) -> None:
        """One channel alone is the stain."""
        for k, role in enumerate(self.roles):
            if k != chosen and role.value == self.roles[chosen].value == NUCLEUS:
                role.display(_PAINT)
        self._enable()
        self._changed()

    def _enable(self) -> None:
        for role, name in zip(self.roles, self.names, strict=True):
            name.setEnabled(role.value == _PAINT)
            name.setPlaceholderText("which?" * (role.value == _PAINT))

    def display(self, channels: Mapping[int | str, str]) -> None:
        """Take over earlier answers, if they fit these images."""
        with suppress(InputError):
            own = {self._header.channel(key): shown for key, shown in channels.items()}
            for k, role in enumerate(self.roles if own else ()):
                shown = own.get(k, "")
                role.display(shown if shown in (NUCLEUS, "") else _PAINT)
                self.names[k].setText(shown if role.value == _PAINT else "")
        self._enable()

    @property
    def unnamed(self) -> list[int]:
        """The numbers of the paints that have no chromosome yet."""
        rows = enumerate(zip(self.roles, self.names, strict=True), 1)
        return [k for k, (role, name) in rows if role.value == _PAINT and not name.text().strip()]

    @property
    def value(self) -> dict[int | str, str]:
        """As a request takes them. A paint without a name goes by its number, for the preview."""
        if not any(role.value == NUCLEUS for role in self.roles):
            raise InputError("Choose the channel that shows the nuclei.")
        rows = enumerate(zip(self._keys, self.roles, self.names, strict=True), 1)
        return {
            key: NUCLEUS if role.value == NUCLEUS else name.text().strip() or f"channel {k}"
            for k, (key, role, name) in rows
            if role.value
        }
