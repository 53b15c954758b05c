"""A small reader for each format with a signature. Each returns None for any other file."""

from ellipsoid_gui.formats.readers.signatures import (
    cellprofiler,
    cmm,
    cytobands,
    ecsv,
    fofct,
    gtrack,
    n3d,
    ncbi,
    nucle3d,
    refused,
    segmentations,
    sequence_dict,
)
from ellipsoid_gui.formats.tables import wide
from ellipsoid_gui.formats.tables.grids import Grid
from ellipsoid_gui.formats.tables.sheets import Sheet

# These lay out the table themselves.
_BY_SIGNATURE = (
    cmm.read, ncbi.read_json, sequence_dict.read, nucle3d.read, fofct.read, ecsv.read,
    gtrack.read, cytobands.read, n3d.read,
)  # fmt: skip
# These are plain tables, known by their titles.
_BY_HEADER = (
    ncbi.describe, cellprofiler.describe, segmentations.regionprops, segmentations.imagej_suite,
    segmentations.imaris, segmentations.pyradiomics, segmentations.objects_counter,
    segmentations.particles,
)  # fmt: skip


def sheet_of(grid: Grid) -> Sheet:
    """Read a grid by its format's own reader; one with no signature is a general table."""
    refused.check_text(grid.start)
    for read in _BY_SIGNATURE:
        if sheet := read(grid):
            return sheet
    sheet = Sheet(grid)
    for describe in _BY_HEADER:
        if found := describe(sheet):
            sheet.format = found
            return sheet
    return wide.lengthened(sheet) or sheet
