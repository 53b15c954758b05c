"""Limits on input, all well above real use. docs/formats.md states them."""

MAX_BODIES = 10_000
MAX_DIMENSION = 16
MAX_FILE_BYTES = 32 * 2**20
MAX_NAME_LENGTH = 200
MAX_HOMOLOG_PAIRS = 100_000
MAX_CLOSE_PAIRS = 2_000_000
MIN_LENGTH, MAX_LENGTH = 1e-12, 1e12
MAX_ASPECT = 1e4  # longest over shortest semi-axis of one body
MAX_SCALE_RANGE = 1e8  # the container's longest semi-axis over any body's shortest
MAX_TRIALS = 100_000
MAX_MEASURED_CELLS = 100_000
MAX_PICTURE_SIDE = 8192
MAX_TABLE_BYTES = 256 * 2**20  # of a table or a project, unpacked
MAX_ROWS, MAX_COLUMNS = 5_000_000, 1000
MAX_SHOWN_POINTS = 200_000  # of a measured cell; it is fitted to all
MAX_VOXELS = 4 * 10**9  # of an OME-TIFF, over all channels
MAX_IMAGE_VOXELS = 2**31  # of an image that is read: one channel at one time
MAX_PLANE_VOXELS = 2**26  # of one of its planes
MAX_PLANES = 100_000  # in its file, over all channels and times
MAX_RUNS = 12_000_000  # stretches of one label along its rows
MAX_LABELS = 100_000
MAX_NUCLEUS_VOXELS = 50_000_000  # in the box around one nucleus
MIN_VOXEL, MAX_VOXEL, MAX_VOXEL_ASPECT = 1e-3, 100.0, 100  # a side in µm; longest over shortest
MAX_NUCLEUS_ASPECT = 100
