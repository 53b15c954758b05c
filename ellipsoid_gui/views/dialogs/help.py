"""What the window's numbers mean, in a biologist's words, with a picture each."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QTextBrowser, QVBoxLayout, QWidget

from ellipsoid_gui.project.populations import Side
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
_MANY = """<h3>Many cells</h3>
<p>No two cells are alike, so ask of many where a chromosome <i>tends</i> to lie. <b>Sample</b>
simulates a <b>population</b> of the cell that is set up on the left. Change its nucleus, its
karyotype or the <b>Model</b>, and press Sample again to compare the two.</p>
<p>The populations that are <b>ticked</b> in the list are in the plots and tables, each in its own
colour. The middle shows one cell of the population that is named under it; <b>Cloud</b> shows all
its cells at once, with a dot for each copy.</p>
<p>Choose two chromosomes on the right, or click and Ctrl+click them, and then a <b>question</b>.
The plot and the sentences under it answer that. A <b>radial position</b> goes from 0 in the middle
of the nucleus to 1 at its envelope.</p>
<p>An <b>interval</b> says how exactly the model's answer is known, not how right the model is. Four
times as many cells halve it. A <b>question mark</b> in the list means that there are too few cells
to trust the answer: press <b>More cells</b>.</p>"""
_EXPERIMENT = """<h3>Experiment</h3>
<p>Drop the microscope's <b>raw images</b> on the window, or their folders, and say which channel is
which. The nuclei and territories that are found fill a gallery: click one to drop or keep it, best
with <b>Blind</b> ticked, and double click to see it in 3D. The <b>Examples</b> menu has made-up
images and measurements to try.</p>
<p>This side also tests cells that you measured elsewhere. <b>Add</b> their files,
and check in the tree that each has its condition and its replicate: select some, and type a name
under it. The middle shows one cell, and says which were left out and why. Then
press <b>Test</b>.</p>
<p><b>Conditions</b> are compared with the control, or all with each other. Cells of one coverslip
share its accidents, so with two or more <b>replicates</b> each counts once, by its mean. The
SuperPlot shows just that: cells small and pale, and the replicates' means large. Click a point to
see its cell, which a ring then marks.</p>
<p>Size and crowding alone already put some chromosomes further in. How far depends on things that
few tables tell, such as the shape of the territories, so the test tries a whole <b>range of
geometries</b>: the band in the plot. A chromosome is <i>beyond</i> geometry if it differs from all
of them, <i>within</i> if from none, and otherwise it <i>depends</i>. What you know of the geometry
narrows the band. Two chromosomes of like size, as 18 and 19, need almost no geometry.</p>
<p><b>q</b> is a p value that is corrected for asking about several chromosomes; under 0.05 counts
as a finding. A result goes as soon as its cells or settings change, and Undo brings it back.</p>"""
_MOUSE = "Drag to turn the view, scroll to zoom, and click to select."
_EDITING = " Ctrl+drag moves a territory, and Shift+drag turns it."
_KEY_COLUMNS = 3


def _one_cell() -> str:
    rows = "".join(
        f"<tr><td><img src='{name}.png' width=278 height=163></td>"
        f"<td valign=middle>{text}</td></tr>"
        for name, text in _TOPICS.items()
    )
    return f"<h3>One cell</h3>{_INTRODUCTION}<table cellspacing=8>{rows}</table>"


def _keys(actions: Sequence[QAction]) -> str:
    """Of the commands that act on this side; many are in no menu."""
    cells = [
        f"<td><b>{escape(each.shortcut().toString(QKeySequence.SequenceFormat.NativeText))}</b></td>"
        f"<td>{escape(each.iconText())}</td>"
        for each in actions
        if each.isVisible() and not each.shortcut().isEmpty()
    ]
    height = -(-len(cells) // _KEY_COLUMNS)
    rows = "".join(f"<tr>{''.join(cells[k::height])}</tr>" for k in range(height))
    return f"<table width='96%' cellpadding=2>{rows}</table>"


class HelpDialog(Dialog):
    """It explains the side that shows."""

    def __init__(self, parent: QWidget, side: Side, actions: Sequence[QAction]) -> None:
        super().__init__(parent, "What am I looking at?", 860, 700, leave="Close")
        about = {Side.ONE: _one_cell(), Side.MANY: _MANY, Side.EXPERIMENT: _EXPERIMENT}[side]
        mouse = _MOUSE + _EDITING * (side is Side.ONE)
        self.text = QTextBrowser()
        self.text.setSearchPaths([str(files("ellipsoid_gui") / "resources")])
        self.text.setHtml(f"{about}<h3>Mouse and keys</h3><p>{mouse}</p>{_keys(actions)}")
        layout = QVBoxLayout(self)
        layout.addWidget(self.text)
        layout.addWidget(self.buttons)
