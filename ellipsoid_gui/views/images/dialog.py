"""All that a segmentation must be told, asked once, beside a preview."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PyQt6.QtWidgets import (
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.batches import planning
from ellipsoid_gui.batches.planning import Plan
from ellipsoid_gui.batches.request import Request, channels_from
from ellipsoid_gui.formats import layout as layouts
from ellipsoid_gui.formats.tables import units
from ellipsoid_gui.imaging.records import Settings
from ellipsoid_gui.views.dialogs import choosers
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.dialogs.progress import in_background
from ellipsoid_gui.views.images.channels import Channels
from ellipsoid_gui.views.images.places import Places
from ellipsoid_gui.views.images.preview import PreviewPane
from ellipsoid_gui.views.state.sorting import RawImages
from ellipsoid_gui.views.widgets.common import in_a_row, plain_label, tip
from ellipsoid_gui.views.widgets.fields import Advanced, add_row, new_form

# By the option that each sets: its title, what holds if it is left empty, and its meaning.
_TYPED = {
    "voxel-size": ("Voxel size, µm", "", "Along x and y, and for a stack z: 0.1 × 0.1 × 0.3. "
                   "What you type holds for all of these images."),
    "diameter": ("Nucleus diameter, µm", "guessed", "Of a typical nucleus. Give it if nuclei are "
                 "split or joined. Without a voxel size, it is in pixels."),
    "sensitivity": ("Sensitivity", "1", "From 0.25 to 4. Above 1, fainter territories are found."),
    "copies": ("Signals of each paint", "any number", "Leave out the nuclei that show another "
               "number of signals."),
}  # fmt: skip


class Order(NamedTuple):
    plan: Plan
    out: Path
    scheduler: str


class SegmentDialog(Dialog):
    """`earlier` has the answers of an earlier run, by the options of its command."""

    def __init__(
        self,
        parent: QWidget,
        images: RawImages,
        out: Path,
        earlier: Mapping[str, str],
        then: Callable[[Order], object],
    ) -> None:
        super().__init__(parent, "Find nuclei and territories", 1100, 680)
        self._images, self._then, self._layout = images, then, images.layout
        self.preview, self.places = PreviewPane(self, self._previewed), Places(images.places)
        self.problem, self.typed = plain_label(), {option: QLineEdit() for option in _TYPED}
        self.labels, self.out, self.scheduler = QLineEdit(), QLineEdit(str(out)), QLineEdit()
        self.start = self.add_main_button(
            "Find in all images", self._start, "It runs in the background. No image is changed."
        )
        questions = QWidget()
        form = new_form(questions)
        _heading(form, "What does each channel show?")
        self.channels = Channels(form, images.every_header, self._changed)
        self._add_settings(form)
        self._lay_out(questions)
        with suppress(InputError):
            self.channels.display(channels_from(earlier.get("channels", "")))
        for option, field in (*self.typed.items(), ("nuclei", self.labels)):
            field.setText(earlier.get(option, ""))
            field.textChanged.connect(self._changed)
        self.places.setCurrentCell(self.places.paths.index(next(iter(images.headers))), 0)
        self.places.currentCellChanged.connect(self._look_at)
        for number in self.channels.unnamed[:1]:
            self.channels.names[number - 1].setFocus()
        self._changed()

    def _add_settings(self, form: QFormLayout) -> None:
        _heading(form, "Settings")
        for option, (title, usual, explanation) in _TYPED.items():
            self.typed[option].setPlaceholderText(usual or self._own_voxel_size())
            add_row(form, title, self.typed[option], explanation)
        self.labels.setPlaceholderText("optional, as from Cellpose")
        self.scheduler.setPlaceholderText("none: all cores here")
        for title, field, run, explanation in (
            ("Labels of nuclei", self.labels, self._ask_for_labels, "From Cellpose, StarDist or "
             "ilastik, in place of ours: one for each image, named like NAME_masks.tif."),
            ("Results folder", self.out, self._ask_for_out, "For label images and tables. A "
             "second run there redoes only what has changed, and removes other images' results."),
        ):  # fmt: skip
            field.setAccessibleName(title)
            choose = self.button("Choose…", run, explanation)
            add_row(form, title, in_a_row(field, choose, stretch=0, margin=0), explanation)
        further = Advanced(form, "Run it on a cluster.").form
        add_row(further, "Cluster", self.scheduler, "The address of a dask scheduler, as "
                "tcp://host:8786. Its workers must see the same files.")  # fmt: skip

    def _lay_out(self, questions: QWidget) -> None:
        scroll, left, both = QScrollArea(), QVBoxLayout(), QHBoxLayout()
        scroll.setWidget(questions)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setMinimumHeight(min(questions.sizeHint().height() + 4, self.height() * 3 // 5))
        self.from_table = self.button(
            "From a table…", self._ask_for_layout, "With the columns file, condition and replicate."
        )
        self.places.setToolTip(
            tip("Click an image for its preview. Select cells and type to change them all.")
        )
        left.addWidget(scroll)
        heading = _bold("Conditions and replicates: type to change")
        left.addWidget(in_a_row(heading, self.from_table, stretch=0, margin=0))
        left.addWidget(self.places, 1)
        if failures := self._images.failures:
            self.broken = plain_label(
                f"{len(failures):,} cannot be read and will be left out. Export them again from "
                f"the microscope's software. The first: {failures[0]}"
            )
            self.broken.setToolTip(tip(some(failures, 20)))
            left.addWidget(self.broken)
        both.addLayout(left, 4)
        both.addWidget(self.preview, 5)
        whole = QVBoxLayout(self)
        whole.addLayout(both, 1)
        whole.addWidget(in_a_row(self.problem, self.buttons, stretch=0, margin=0))

    def _own_voxel_size(self) -> str:
        sizes = {header.sides for header in self._images.every_header}
        if lacking := [sides for sides in sizes if None in sides]:
            return "missing: type x × y" + " × z" * any(len(sides) == 3 for sides in lacking)
        if len(sizes) > 1:
            return "as each file says"
        return " × ".join(f"{side:.3g}" for side in sizes.pop()) + ", as the files say"

    # What the user does

    def _look_at(self, row: int, _: int, before: int) -> None:
        if row != before:
            self.preview.follow()

    def _ask_for_labels(self) -> None:
        def chosen(path: Path) -> None:
            self.labels.setText(str(path))

        if len(self.places.paths) > 1:
            choosers.ask_for_folder(self, "The folder with the labels of the nuclei", chosen)
        else:
            choosers.ask_for_file(self, "The labels of the nuclei", ["All files (*)"], chosen)

    def _ask_for_out(self) -> None:
        choosers.ask_for_folder(self, "The results folder", lambda p: self.out.setText(str(p)))

    def _ask_for_layout(self) -> None:
        def chosen(table: Path) -> None:
            paths = self.places.paths
            self.places.display(dict(zip(paths, layouts.places(paths, table), strict=True)))
            self._layout = table

        title = "A table with the columns file, condition and replicate"
        choosers.ask_for_file(self, title, ["All files (*)"], chosen)

    def _changed(self) -> None:
        self.preview.follow()
        lacking = any(None in header.sides for header in self._images.every_header)
        try:
            request = self._request()
            if unnamed := self.channels.unnamed:
                raise InputError(f"Type the chromosome that channel {unnamed[0]} shows, such as "
                                 "18; or choose Not used.")  # fmt: skip
        except InputError as error:
            self.problem.setText(error.note[:1].upper() + error.note[1:])
            self.start.setEnabled(False)
            return
        in_pixels = "Type the voxel size, or lengths are in pixels and not in µm."
        self.problem.setText(in_pixels if lacking and request.voxel_size is None else "")
        self.start.setEnabled(True)

    def _number(self, option: str) -> float | None:
        text = self.typed[option].text().replace(",", ".").replace("µm", "").strip()
        try:
            return float(text) if text else None
        except ValueError:
            raise InputError(f"{_TYPED[option][0]}: {quoted(text)} is not a number.") from None

    def _request(self) -> Request:
        text = self.typed["voxel-size"].text().replace(", ", " ")
        size = units.voxel_size(text.replace(self.locale().decimalPoint(), "."))
        sensitivity, copies = self._number("sensitivity"), self._number("copies")
        settings = Settings(
            self._number("diameter"),
            1.0 if sensitivity is None else sensitivity,
            int(copies) if copies is not None and copies.is_integer() else copies,  # type: ignore[arg-type]  # which it refuses
        )
        labels = self.labels.text().strip() or None
        request = Request(self._images.given, self.channels.value, size, settings, labels)
        for header in {each.sides: each for each in self._images.every_header}.values():
            try:
                header.voxel_size(size)
            except InputError:
                raise InputError(
                    "Type the voxel size along x, y and z, which the files do not give in full."
                ) from None
        return request

    def _previewed(self) -> Request:
        return replace(
            self._request(), images=[self.places.paths[max(self.places.currentRow(), 0)]]
        )

    def _start(self) -> None:
        """The dialog stays until the run is planned, so that a refusal loses no answer."""
        if not self.out.text().strip():
            raise InputError("Choose a results folder.")
        request = replace(self._request(), places=self.places.value, layout=self._layout)
        out, scheduler = Path(self.out.text().strip()).expanduser(), self.scheduler.text().strip()

        def go(plan: Plan) -> None:
            self.accept()
            self._then(Order(plan, out, scheduler))

        task = in_background(
            self.owner,
            "Reading the images…",
            lambda told: planning.plan(request, told),
            go,
            over=self,
        )
        self.cancel_on_close(task)


def _bold(text: str) -> QWidget:
    label = plain_label(text, wrap=False)
    label.setStyleSheet("font-weight: bold")
    return label


def _heading(form: QFormLayout, text: str) -> None:
    form.addRow(_bold(text))
