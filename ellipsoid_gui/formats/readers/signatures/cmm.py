"""Chrom3D's Chimera markers: <marker x= y= z= chrID="chr1_A" beadID="chr1_A:0-1000000"/>."""

import re
from html.parser import HTMLParser

from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.headers import Row
from ellipsoid_gui.formats.tables.sheets import Format, Sheet


class _Markers(HTMLParser):
    """Parses the markers of a file.

    It is no XML parser, since marker files often have several roots. It expands no entities.
    """

    def __init__(self) -> None:
        super().__init__()
        self.beads: list[Row] = []
        self.unnamed = self.begun = self.ended = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "marker_set":
            self.begun += 1
        elif tag == "marker":
            given = {key: (value or "").strip() for key, value in attrs}
            chromosome, colon, span = given.get("beadid", "").rpartition(":")
            if name := given.get("chrid") or chromosome:
                position = span.partition("-")[0] if colon else ""
                place = [given.get(axis, "") for axis in "xyz"]
                self.beads.append((self.getpos()[0], [name, position, *place, str(self.begun)]))
            else:
                self.unnamed += 1

    def handle_endtag(self, tag: str) -> None:
        if tag == "marker_set":
            self.ended += 1


def read(grid: Grid) -> Sheet | None:
    if not grid.start.lstrip().startswith("<") or not re.search(r"<marker_set\b", grid.start):
        return None
    markers = _Markers()
    try:
        markers.feed(grid.text)
    except AssertionError:  # how the parser meets a <![…]> that it does not know
        raise InputError("the marker file holds markup that cannot be read") from None
    if markers.ended < markers.begun:
        raise InputError("the marker file is cut short: </marker_set> is missing")
    if not markers.beads:
        raise InputError(
            "this is a Chimera marker file, but no marker names its chromosome with chrID or "
            "beadID, as Chrom3D's do"
        )
    notes = []
    if markers.unnamed:
        notes.append(
            Note(
                "unnamed-markers", f"Markers with no chromosome were left out: {markers.unnamed:,}."
            )
        )
    # Sets that repeat a chromosome are models of their own. Others are parts of one.
    pairs = {(cells[0], cells[-1]) for _, cells in markers.beads}
    titles = ["chromosome", "position", "x", "y", "z"]
    if len(pairs) > len({name for name, _ in pairs}):
        titles.append("model")
    form = Format("Chrom3D markers", "points", {1: "position"}, notes=notes)
    rows = [(line, cells[: len(titles)]) for line, cells in markers.beads]
    return Sheet.of_rows(form, titles, lambda: iter(rows), grid)
