"""What the window's numbers mean, in a biologist's words, with a picture each."""

from collections.abc import Callable
from importlib.resources import files

from PyQt6.QtWidgets import QTextBrowser, QVBoxLayout, QWidget

from ellipsoid_gui.views.dialogs.base import Dialog

_INTRODUCTION = """
<p>Each coloured shape is a chromosome territory, and the copies of a chromosome share a hue.
<b>Run</b> moves them until the largest overlap of any two is as small as it can make it. Another
start ends in another arrangement, as no two cells are alike: draw conclusions from
<b>Many cells</b>.</p>"""
_TOPICS = {
    "overlap": """<h3>Overlap</h3>
<p>How deeply two territories intermingle. It is a length, not a volume: fit the largest ellipsoid
(red) into the region that they share (violet), and add up its semi-axes. For spheres it is simply
how far they reach into each other. The top plot follows the largest overlap, which in
the end many pairs share; the Overlaps tab lists all
pairs, with the volume that each shares.</p>""",
    "trust-radius": """<h3>Trust radius</h3>
<p>How far a territory may move in one step. It belongs to the search, not to the cell. A step that
does not help is rejected (×). Early in a run the radius then grows, for room to pass; while the
territories settle, it is halved. When no small step helps any more, the run has finished.</p>""",
    "homolog-distance": """<h3>Homolog distance</h3>
<p>From the centre of one copy of a chromosome to the centre of the other. Homologs are seldom
neighbours in human cells, so the model can keep them apart: by at least 1.25 times the sum of
their longest semi-axes, r (Advanced has the factor). In the plot, a bar is the distance and the
line across it the target; a triangle marks a pair that is too close.</p>""",
}
_EXPERIMENT = """<h3>Experiment</h3>
<p>Drop the microscope's <b>raw images</b> on the window, or their folders, and say which channel is
which. The nuclei and territories that are found fill a gallery: click one to drop or keep it, best
with <b>Blind</b> ticked, and double click to see it in 3D.{example}</p>
<p>This side also tests cells that you measured elsewhere. <b>Add</b> their files,
and check in the tree that each has its condition and its replicate: select some, and type a name
under it. The middle shows one cell, and says which were left out and why. Then
press <b>Test</b>.</p>
<p><b>Conditions</b> are compared with the control, or all with each other. Cells of one coverslip
share its accidents, so with two or more <b>replicates</b> each counts once, by its mean. The
SuperPlot shows just that: cells small and pale, and the replicates' means large. Click a point to
see its cell.</p>
<p>Size and crowding alone already put some chromosomes further in. How far depends on things that
few tables tell, such as the shape of the territories, so the test tries a whole <b>range of
geometries</b>: the band in the plot. A chromosome is <i>beyond</i> geometry if it differs from all
of them, <i>within</i> if from none, and otherwise it <i>depends</i>. What you know of the geometry
narrows the band. Two chromosomes of like size, as 18 and 19, need almost no geometry.</p>
<p><b>q</b> is a p value that is corrected for asking about several chromosomes; under 0.05 counts
as a finding. A result goes as soon as its cells or settings change, and Undo brings it back.</p>"""
_CONTROLS = """<h3>Mouse and keys</h3>
<p>Drag to turn the view, scroll to zoom, and click to select. Ctrl+drag moves a territory, and
Shift+drag turns it. Left and Right go through the steps; Alt with an arrow turns the view, and
Ctrl with + or − zooms. The menus show all other keys.</p>"""


class HelpDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        experiment_first: bool = False,
        try_images: Callable[[], None] | None = None,
    ) -> None:
        super().__init__(parent, "What am I looking at?", 860, 700, leave="Close")
        rows = "".join(
            f"<tr><td><img src='{name}.png' width=278 height=163></td>"
            f"<td valign=middle>{text}</td></tr>"
            for name, text in _TOPICS.items()
        )
        self.text = QTextBrowser()
        self.text.setSearchPaths([str(files("ellipsoid_gui") / "resources")])
        parts = [f"<h3>One cell</h3>{_INTRODUCTION}<table cellspacing=8>{rows}</table>", _CONTROLS]
        example = " <a href='images'>Try it on made-up images.</a>" if try_images else ""
        parts.insert(0 if experiment_first else 1, _EXPERIMENT.replace("{example}", example))
        if try_images is not None:
            self.text.setOpenLinks(False)
            self.text.anchorClicked.connect(lambda _: try_images())
            self.text.anchorClicked.connect(self.reject)
        self.text.setHtml("".join(parts))
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(self.buttons)
