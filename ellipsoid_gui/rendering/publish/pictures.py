"""The scene as PNG or TIFF."""

import io
from collections.abc import Sequence
from dataclasses import replace

from PIL import Image, PngImagePlugin

from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import provenance
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.rendering import fonts
from ellipsoid_gui.rendering.publish.layout import PICTURES, Layout
from ellipsoid_gui.rendering.scene import free_space
from ellipsoid_gui.rendering.scene.frame import Frame, side_by_side
from ellipsoid_gui.rendering.scene.offscreen import OffscreenScene
from ellipsoid_gui.solver.run import history_of

_USUAL_SIZE = 900, 600  # at which text and lines have the sizes that they have in the window


def frames_of(project: Project) -> list[Frame]:
    """The shown iterate; before it the measured cell, where the two are compared."""
    history = project.history
    frame = Frame(
        history.configuration, history.placement, history.shown, project.look, project.values
    )
    frame = replace(frame, move=history.move_to(history.position))
    frames = [frame]
    if project.compared and history.measured is not None:
        frames = side_by_side(history.measured, history_of(history.measured).shown, frame)
    if project.look.space and not frame.explosion:
        return [replace(f, space=free_space.of(f.problem.container, f.placement)) for f in frames]
    return frames


class PictureRenderer(OffscreenScene):
    """For one frame, or two at one scale: side by side, or if it is tall one above the other."""

    def __init__(self, layout: Layout, count: int, quick: bool) -> None:
        (width, height), self._layout = layout.size, layout
        wide = width >= 1.25 * height
        pane = (width // count, height) if wide else (width, height // count)
        self._corners = [(k * pane[0], 0) if wide else (0, k * pane[1]) for k in range(count)]
        lettering = min(width / _USUAL_SIZE[0], height / _USUAL_SIZE[1])
        super().__init__(pane, layout.theme, quick, lettering * (1 if count == 1 else 0.85))

    def picture(self, frames: Sequence[Frame], camera: Camera | None) -> Image.Image:
        layout, self.scene.beside = self._layout, tuple(frames)
        whole = (
            Image.new("RGBA", layout.size)
            if layout.transparent
            else Image.new("RGB", layout.size, layout.theme.background)
        )
        for frame, corner in zip(frames, self._corners, strict=True):
            with fonts.using(layout.typeface):
                whole.paste(self.image(frame, camera, layout.transparent), corner)
        return whole


def image(project: Project, layout: Layout, quick: bool = False) -> Image.Image:
    return image_of(frames_of(project), project.camera, layout, quick)


def image_of(
    frames: Sequence[Frame], camera: Camera | None, layout: Layout, quick: bool
) -> Image.Image:
    with PictureRenderer(layout, len(frames), quick) as renderer:
        renderer.scene.camera.may_lean = True
        return renderer.picture(frames, camera)


def write(picture: Image.Image, path: files.PathLike, of: Configuration, dpi: float = 300) -> None:
    files.write_bytes(path, encoded(picture, files.suffix_of(path, *PICTURES), of, dpi))


def encoded(picture: Image.Image, suffix: str, of: Configuration, dpi: float) -> bytes:
    data, facts = (
        io.BytesIO(),
        {"Software": provenance.MADE_WITH, "Description": provenance.line(of)},
    )
    if suffix == ".png":
        texts = PngImagePlugin.PngInfo()
        for key, value in facts.items():
            texts.add_text(key, value)
        picture.save(data, "PNG", pnginfo=texts, dpi=(dpi, dpi))
    else:
        tags = {key.lower(): value for key, value in facts.items()}
        picture.save(data, "TIFF", compression="tiff_lzw", dpi=(dpi, dpi), **tags)
    return data.getvalue()


def save(project: Project, layout: Layout, path: files.PathLike) -> None:
    files.suffix_of(path, *PICTURES)
    write(image(project, layout), path, project.shown, layout.dpi)
