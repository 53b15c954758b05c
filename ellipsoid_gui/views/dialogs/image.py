"""A preview of the nuclei in a label image, from which the user takes one."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QSignalBlocker
from PyQt6.QtWidgets import (
    QHBoxLayout,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note, advising
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.formats.images import painted, stacks
from ellipsoid_gui.formats.images.nuclei import Choices, Holes, LabelImage
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.formats.tables.reading import Reading
from ellipsoid_gui.measured import gathering
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.report import wording
from ellipsoid_gui.views.dialogs.choosers import ask_for_file
from ellipsoid_gui.views.dialogs.previewing import Previewing
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.widgets.fields import Choice, Number, add_row
from ellipsoid_gui.views.widgets.label_map import LabelMap

KINDS = ["TIFF images (*.tif *.tiff *.btf)", "All files (*)"]
_HOLES = {Holes.FILL: "Fill them", Holes.NUCLEOLI: "Take them as nucleoli"}
_MOST_ROWS = 2000


@dataclass(frozen=True)
class Wanted:
    """What the fields say. Text stays text until it is read, so that a slip is reported."""

    choices: Choices = field(default_factory=lambda: Choices(channel=1, time_point=1))
    voxel_size: str = ""
    fill: float | None = None
    paint: Path | None = None
    names: str = ""


@dataclass
class Found:
    """As far as the reading got."""

    counts: tuple[int, int] = (1, 1)  # of channels and time points
    image: LabelImage | None = None
    size: tuple[float, ...] | None = None
    label: int | None = None
    cell: Configuration | None = None
    notes: list[Note] = field(default_factory=list)
    fault: str = ""


def _find(
    path: Path, start: Configuration, wanted: Wanted, found: Found, progress: Progress
) -> Found:
    choices = wanted.choices
    try:
        if found.image is None:
            with stacks.opened(path) as stack:
                found.counts = stack.count("C"), stack.count("T")
            found.image = LabelImage.of_nuclei(path, choices.channel, choices.time_point, progress)
        try:
            found.image = found.image.sized(units.voxel_size(wanted.voxel_size))
        finally:  # a nucleus is marked in the map even without a size
            image = found.image
            found.label = choices.label or next(iter(image.whole), None)
        found.size = image.size
        choices = replace(choices, label=found.label, voxel_size=found.size)
        (container,) = image.nuclei(choices, found.notes)
        assert container.image is not None
        found.label = container.image.label
        said = {note.code for note in found.notes}
        found.notes += [note for note in image.doubts() if note.code not in said]
        progress(1.0)
        if wanted.paint is None:
            found.cell = start.with_container(container, wanted.fill)
        else:
            names = painted.names_from(wanted.names)
            (found.cell,) = painted.in_nuclei(
                wanted.paint, [container], found.notes, names, choices.time_point, progress
            )
        progress(1.0)
        container.nucleus.surface()  # here, and not when the window first draws it
    except InputError as error:
        text = error.note.removeprefix(f"{path}: ")
        found.cell, found.fault = None, Note(error.note.code, text, **error.note.options)
    return found


class ImageDialog(Previewing):
    """`then` gets `start` in the chosen nucleus, or the cell that is painted in it.

    Of all whole nuclei, `with_all` gets the painted cells, and `in_all` `start` in each, and notes.
    """

    def __init__(
        self,
        parent: QWidget,
        path: Path,
        start: Configuration,
        then: Callable[[Configuration], object],
        with_all: Callable[[Population], object],
        in_all: Callable[[list[Configuration], list[str]], object],
    ) -> None:
        title = f"Nuclei in {path.name}"
        super().__init__(parent, title, (1140, 620), "&Use This Nucleus", "Go on in this nucleus.")
        self._path, self._start, self._then = path, start, then
        self._with_all, self._in_all = with_all, in_all
        self.wanted, self.found = Wanted(), Found()
        self.map, self.list = LabelMap(), QTreeWidget()
        self.map.chosen.connect(lambda label: self._choose(label=label))
        self.list.setHeaderLabels(["Label", "Volume", "Flaw"])
        self.list.setRootIsDecorated(False)
        self.list.setAccessibleName("Nuclei")
        self.list.setFixedWidth(58 * self.fontMetrics().averageCharWidth())
        self.list.currentItemChanged.connect(self._choose_row)
        self.every = self.button(
            "Open &All Cells",
            self._open_all,
            "Every whole nucleus with paint in it, as one population.",
        )
        self.sample_all = self.button(
            "&Sample in All",
            self._sample_all,
            "Many cells, spread over every whole nucleus, for the real variety of shapes.",
        )
        for button in (self.every, self.sample_all):
            self.buttons.addButton(button, self.buttons.ButtonRole.ActionRole)
        self._add_fields()
        both = QHBoxLayout()
        both.addWidget(self.map, 1)
        both.addWidget(self.list)
        caption = "Click the nucleus to use. Grey ones are flawed, and the list says how."
        self.lay_out(caption, both, 1)
        self._show_fields()
        self._read()

    def outcome(self) -> Callable[[], object]:
        assert self.found.cell is not None
        return partial(self._then, self.found.cell)

    def _add_fields(self) -> None:
        self.voxel_size = self.line(
            "x, y, z in µm", lambda: self._want(voxel_size=self.voxel_size.text())
        )
        self.names = self.line("1=18, 2=19", lambda: self._want(names=self.names.text()))
        self.channel = Number(1, 1, 1, lambda n: self._turn_to(channel=round(n)), whole=True)
        self.time_point = Number(1, 1, 1, lambda n: self._turn_to(time_point=round(n)), whole=True)
        self.holes = Choice(_HOLES, lambda holes: self._choose(holes=holes))
        self.holes.display(Holes.FILL)
        self.obstacles = Choice(
            {}, partial(self._ask, "A mask of nucleoli", self._choose, "obstacles")
        )
        self.paint = Choice({}, partial(self._ask, "Painted territories", self._want, "paint"))
        self.fill = Number(0, 300, 5, lambda percent: self._want(fill=percent / 100 or None))
        self.fill.setSpecialValueText("Keep their sizes")
        self.fill.setSuffix(" %")
        for title, control, explanation in (
            ("Voxel size", self.voxel_size, "In Fiji: Image ▸ Properties. All lengths rest on it."),
            ("Channel", self.channel, "The one that holds the nuclei."),
            ("Time point", self.time_point, "Counted from 1."),
            ("Holes", self.holes, "A DNA stain leaves holes where the nucleoli are."),
            ("Nucleoli", self.obstacles, "A second mask, which no territory may enter."),
            ("Fill", self.fill, "Scale the territories to hold this share of the nucleus."),
            ("Paint", self.paint, "Painted territories: another image, or this one's channels."),
            ("Names", self.names, "The chromosome of each painted label, or channel."),
        ):  # fmt: skip
            add_row(self.form, title, control, explanation)

    def _control(self, option: str) -> QWidget | None:
        """The one that answers a note's option."""
        controls: dict[str, QWidget] = {
            "voxel_size": self.voxel_size, "channel": self.channel, "time_point": self.time_point,
            "holes": self.holes, "obstacles": self.obstacles, "fill": self.fill,
            "names": self.names, "label": self.list,
        }  # fmt: skip
        return controls.get(option)

    def _pointer(self, option: str, _example: str) -> str:
        control = self._control(option)
        return "" if control is None else f"see “{control.accessibleName()}”"

    def _ask(self, title: str, change: Callable[..., None], key: str, answer: object) -> None:
        self._show_fields()  # as it was, in case the chooser is cancelled
        if answer is None:
            change(**{key: None})
        else:
            ask_for_file(self, title, KINDS, lambda path: change(**{key: path}))

    def _turn_to(self, **changes: int) -> None:
        self.found = Found(self.found.counts)
        self.sample_all.setEnabled(False)  # until that image has been read
        self._choose(label=None, **changes)

    def _choose_row(self, item: QTreeWidgetItem | None) -> None:
        if item is not None:
            self._choose(label=int(item.text(0)))

    def _choose(self, **changes: Any) -> None:
        self._want(choices=replace(self.wanted.choices, **changes))

    def _want(self, **changes: Any) -> None:
        if (wanted := replace(self.wanted, **changes)) != self.wanted:
            self.wanted = wanted
            self._read()

    def _read(self) -> None:
        """The image itself is read once."""
        found = Found(self.found.counts, self.found.image)
        find = partial(_find, self._path, self._start, self.wanted, found)
        self.start_reading(find, self._show, self._fail)

    def _fail(self, message: str) -> None:
        self._show(Found(fault=message))

    def _show(self, found: Found) -> None:
        self.found, fault = found, found.fault
        self.map.display(found.image, found.label)
        self._show_fields()
        self._show_list()
        if isinstance(fault, Note) and not (self.wanted.voxel_size and self.voxel_size.hasFocus()):
            for control in filter(None, map(self._control, fault.options)):
                if control is not self.list:  # whose focus would choose its first label
                    control.setFocus()
        lines: list[str] = [advising(note, self._pointer) for note in found.notes]
        if found.cell is not None:  # after the notes, so that no warning is scrolled out of sight
            lines += wording.image(found.cell.problem.container), wording.cell(found.cell.problem)
        self.end_reading(advising(fault, self._pointer), lines)

    def _show_fields(self) -> None:
        wanted, found = self.wanted, self.found
        if found.size and not (wanted.voxel_size or self.voxel_size.text()):
            self.voxel_size.setText(text := ", ".join(f"{side:g}" for side in found.size))
            self.wanted = replace(wanted, voxel_size=text)
        for number, count in zip((self.channel, self.time_point), found.counts, strict=True):
            number.setMaximum(count)
            self.form.setRowVisible(number, count > 1)
        for choice, path in (
            (self.obstacles, wanted.choices.obstacles),
            (self.paint, wanted.paint),
        ):
            own: dict[Any, str] = {path: Path(path).name} if path else {}
            choice.offer({None: "None"} | own | {"other": "From an image…"})
            choice.display(path)
        self.form.setRowVisible(self.names, wanted.paint is not None)
        self.every.setVisible(wanted.paint is not None)
        several = found.image is not None and len(found.image.whole) > 1
        self.sample_all.setVisible(several and wanted.paint is None)
        self.sample_all.setEnabled(found.size is not None)
        self.form.setRowVisible(self.fill, wanted.paint is None)

    def _show_list(self) -> None:
        image, size = self.found.image, self.found.size
        with QSignalBlocker(self.list):
            self.list.clear()
            if image is None:
                return
            regions = sorted(image.labels.regions.values(), key=lambda r: r.label in image.remarks)
            for region in regions[:_MOST_ROWS]:
                volume = f"{region.voxels:,} voxels"
                if size:
                    volume = f"{float(f'{region.voxels * math.prod(size):.4g}'):,g} µm³"
                item = QTreeWidgetItem(self.list, [str(region.label), volume, image.remark(region)])
                if region.label == self.found.label:
                    self.list.setCurrentItem(item)
        for column in range(2):
            self.list.resizeColumnToContents(column)

    def _sample_all(self) -> None:
        image, start, fill, notes = self.found.image, self._start, self.wanted.fill, list[Note]()
        size, in_all = units.voxel_size(self.voxel_size.text()), self._in_all
        choices = replace(self.wanted.choices, label=None, voxel_size=size)

        def cells(progress: Progress) -> list[Configuration]:
            assert image is not None
            nuclei, found = image.nuclei(choices, notes, every=True), list[Configuration]()
            for container in nuclei:
                progress(len(found) / len(nuclei))
                found.append(start.with_container(container, fill))
                container.nucleus.surface()  # here, and not when the window first draws it
            return found

        self.accept()
        in_background(
            self.owner, "Reading the nuclei…", cells, lambda found: in_all(found, [*notes])
        )

    def _open_all(self) -> None:
        if (paint := self.wanted.paint) is None:
            return
        size, path = units.voxel_size(self.voxel_size.text()), self._path
        choices = replace(self.wanted.choices, label=None, voxel_size=size)
        reading = Reading(names=painted.names_from(self.names.text()))
        self.accept()
        in_background(
            self.owner,
            "Reading the cells…",
            lambda progress: gathering.read([paint], reading, progress, path, choices),
            self._with_all,
        )
