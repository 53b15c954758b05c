"""Frames as images of any size, from a plotter of their own."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
import pyvista as pv
from PIL import Image

from ellipsoid_gui.model.look import Camera
from ellipsoid_gui.rendering.palette import Theme
from ellipsoid_gui.rendering.scene.frame import Frame
from ellipsoid_gui.rendering.scene.overlay import Lifted
from ellipsoid_gui.rendering.scene.scene import Scene

_MOST_PIXELS = 30_000_000
_SMALL = 2_500_000  # pixels; these can be seen one by one, so each gets more samples


class OffscreenScene:
    """For smooth edges it draws larger and reduces; a huge picture it filters."""

    def __init__(
        self, size: tuple[int, int], theme: Theme, quick: bool = False, lettering: float = 1.0
    ) -> None:
        self._factor = 2 if 4 * size[0] * size[1] <= _MOST_PIXELS and max(size) <= 4096 else 1
        if not quick and size[0] * size[1] <= _SMALL and max(size) <= 2048:
            self._factor = 3
        self._plotter: Any = pv.Plotter(
            off_screen=True, window_size=[self._factor * side for side in size]
        )
        self._plotter.render_window.SetMultiSamples(0)
        self.scene = Scene(self._plotter, theme, finer=0 if quick else 1)
        self.scene.renderer.SetUseFXAA(self._factor == 1)
        self.scene.shaded = True
        self.scene.overlay.scale = lettering * self._factor
        self._plotter.show(auto_close=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.scene.close()
        self._plotter.close()

    def image(self, frame: Frame, camera: Camera | None, transparent: bool = False) -> Image.Image:
        self.scene.show(frame)
        if camera is not None:
            self.scene.camera.aim(camera, frame)
        if not transparent:
            return Image.fromarray(self._pixels(self.scene.theme.background)).reduce(self._factor)
        # Over black a pixel is α · colour; over white, 1 − α more.
        black, white = (self._pixels(color).astype(np.int16) for color in ("black", "white"))
        alpha = (255 - (white - black).max(axis=2, keepdims=True)).clip(0, 255)
        pixels = np.dstack([black.clip(0, alpha), alpha]).astype(np.uint8)
        picture = Image.frombytes("RGBa", pixels.shape[1::-1], pixels.tobytes())
        return picture.reduce(self._factor).convert("RGBA")

    def lifted(self) -> list[Lifted]:
        """The text that the last image lacks, in its pixels."""
        f = self._factor
        return [
            text._replace(x=text.x / f, baseline=text.baseline / f, size=text.size / f)
            for text in self.scene.overlay.lifted
        ]

    def match_scale_bar(self, width: int) -> None:
        """Make it as long as it is in a narrower picture at the same scale."""
        self.scene.overlay.narrowest = self._factor * width

    def widest(self, shots: Iterable[tuple[Sequence[Frame], Camera]]) -> float:
        """The half height that holds all of them, so that a movie does not zoom in and out."""
        heights = []
        for frames, camera in shots:
            self.scene.camera.aim(camera, frames[0])
            self.scene.camera.fit(*frames)
            heights.append(self.scene.camera.half_height)
        return max(heights)

    def _pixels(self, background: str) -> np.ndarray:
        self._plotter.set_background(background)
        self._plotter.render()
        return np.asarray(self._plotter.screenshot(return_img=True))
