"""A picture of what the settings find in one image, which follows them."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from PyQt6.QtCore import QRect, Qt, QTimer, pyqtSlot
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.batches import planning, work
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.imaging import fields, pictures
from ellipsoid_gui.imaging.grids import Image
from ellipsoid_gui.imaging.records import Preview
from ellipsoid_gui.views.dialogs.base import Dialog
from ellipsoid_gui.views.state.tasks import Task

_PAUSE_MS = 250  # after the last key
_SIDE = 640


class _Maker:
    """It keeps the voxels of the last field, so that another setting need not read them again."""

    def __init__(self) -> None:
        self._read: tuple[object, Image, list[Image]] | None = None

    def __call__(self, request: Request, progress: Progress) -> tuple[Preview, str]:
        job = planning.plan(request).jobs[0]
        key = job.path, job.stamps[0], job.stain, [place for _, place in job.paints]
        if self._read is None or self._read[0] != key:
            self._read = None
            stain, named = work.channels_of(job)
            self._read = key, stain, list(named.values())
        progress(0.5)
        stain, units = self._read[1], "µm" if job.voxel_size else "pixels"
        paints = dict(zip(dict(job.paints), self._read[2], strict=True))
        if job.labels is None:
            return pictures.preview(stain, paints, job.voxel_size, job.settings, _SIDE), units
        given = work.given_nuclei(*job.labels, [])
        field = fields.segment(stain, paints, job.voxel_size, job.settings, given, progress)
        counts = {name: sum(t.chromosome == name for t in field.territories) for name in paints}
        picture = pictures.overview(stain, paints, field, _SIDE)
        return Preview(picture, len(field.nuclei), counts, field.diameter), units


class _Picture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.is_stale = False
        self.setMinimumSize(240, 200)

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), Qt.GlobalColor.black)
        if self.image is not None:
            place = QRect()
            place.setSize(self.image.size().scaled(self.size(), Qt.AspectRatioMode.KeepAspectRatio))
            place.moveCenter(self.rect().center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setOpacity(0.5 if self.is_stale else 1.0)
            painter.drawImage(place, self.image)
        painter.end()


class PreviewPane(QWidget):
    """One picture is made at a time. That of earlier settings is dimmed until the next is there."""

    def __init__(self, dialog: Dialog, request: Callable[[], Request]) -> None:
        super().__init__()
        self._dialog, self._request, self._make = dialog, request, _Maker()
        self._task: Task | None = None
        self._is_due = False
        self.found: Preview | None = None
        self.picture, self.words = _Picture(), QLabel()
        self.words.setTextFormat(Qt.TextFormat.RichText)
        self.words.setWordWrap(True)
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.words.setFixedHeight(5 * self.fontMetrics().lineSpacing())
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.picture, 1)
        layout.addWidget(self.words)
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._start)
        dialog.finished.connect(self._later.stop)

    @property
    def busy(self) -> bool:
        return self._is_due or self._task is not None

    def follow(self) -> None:
        """The settings have changed."""
        if self._task is not None:
            self._task.cancel()
        self._is_due = self.picture.is_stale = True
        self.picture.update()
        self.words.setText("Looking for nuclei…")
        self._later.start(_PAUSE_MS)

    def _start(self) -> None:
        if self._task is not None or not self._dialog.isVisible():
            return
        self._is_due = False
        try:
            request = self._request()
        except InputError as error:
            self._refuse(error.note)
            return
        self._task = Task(self._dialog.owner, partial(self._make, request), self._show)
        self._task.failed.connect(self._refuse)
        self._task.finished.connect(self._finish)
        self._dialog.cancel_on_close(self._task)
        self._task.start()

    @pyqtSlot()
    def _finish(self) -> None:
        self._task = None
        if self._is_due and not self._later.isActive():
            self._start()

    @pyqtSlot(str)
    def _refuse(self, why: str) -> None:
        if not self._is_due:
            self.found = self.picture.image = None
            self.picture.update()
            self.words.setText(f"<b>No preview.</b> {escape(why)}")

    def _show(self, made: tuple[Preview, str]) -> None:
        found, units = made
        height, width, _ = found.picture.shape
        image = QImage(
            found.picture.tobytes(), width, height, 3 * width, QImage.Format.Format_RGB888
        )
        self.found, self.picture.image, self.picture.is_stale = found, image.copy(), False
        self.picture.update()
        text = f"<b>Nuclei: {found.nuclei:,}</b>"
        text += f", about {found.diameter:.3g} {units} across. " if found.diameter else ". "
        counts = [
            f"{count:,} of <span style='background: black; color: rgb{color}'>"
            f"&nbsp;{escape(name)}&nbsp;</span>"
            for (name, count), color in zip(
                found.territories.items(), pictures.PAINT_COLORS * 16, strict=False
            )
        ]
        text += f"Territories: {', '.join(counts)}." * bool(counts)
        self.words.setText(
            f"{text}<br>White outlines are kept, orange ones left out; you can overrule each "
            "afterwards. If nuclei are split or joined, type their diameter. If territories are "
            "missed, raise the sensitivity. The full run may differ a little."
        )
