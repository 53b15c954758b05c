"""One plot at its printed size, in a given font."""

from dataclasses import dataclass

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ellipsoid_gui.base.progress import Progress
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.project.publishing import Paper, Typeface
from ellipsoid_gui.rendering.figures import catalogue
from ellipsoid_gui.rendering.figures.style import lettered
from ellipsoid_gui.rendering.figures.subject import Subject
from ellipsoid_gui.rendering.publish.layout import MM_PER_INCH, Background, Layout


@dataclass(frozen=True, eq=False)
class PrintedPlot:
    """It can be sent to another process."""

    plot: catalogue.Plot
    subject: Subject
    of: Configuration  # which the file records
    paper: Paper
    typeface: Typeface

    def __post_init__(self) -> None:
        object.__setattr__(self, "plot", self.plot._replace(applies=bool))  # a lambda cannot go

    def _figure(self) -> Figure:
        paper = self.paper
        if paper.height is None:
            figure = catalogue.for_print(self.plot, self.subject, paper.width)
        else:
            inches = paper.width / MM_PER_INCH, paper.height / MM_PER_INCH
            figure = self.plot.drawn(self.subject, inches)
        height = MM_PER_INCH * figure.get_size_inches()[1]
        Layout.on(Paper(paper.width, height, paper.dpi), self.typeface, Background.WHITE)  # limits
        return figure

    def encoded(self, suffix: str, progress: Progress | None = None) -> bytes:
        """The contents of a file with that ending."""
        with lettered(self.typeface):
            return catalogue.recorded(self._figure(), suffix[1:], self.of, self.paper.dpi)

    def image(self, progress: Progress | None = None) -> Image.Image:
        with lettered(self.typeface):
            return _image(self._figure(), self.paper.dpi)

    def preview(
        self, room: tuple[int, int], progress: Progress | None = None
    ) -> tuple[Image.Image, tuple[int, int]]:
        """The same, as large as `room` allows; and the size that the plot itself has."""
        with lettered(self.typeface):
            figure = self._figure()
            width, height = map(int, self.paper.dpi * (inches := figure.get_size_inches()))
            return _image(figure, max(min(room / inches), 20)), (width, height)


def _image(figure: Figure, dpi: float) -> Image.Image:
    figure.set_dpi(dpi)
    data, size = FigureCanvasAgg(figure).print_to_buffer()
    return Image.frombytes("RGBA", size, data).convert("RGB")
