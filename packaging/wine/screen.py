"""Screenshots, from the file in which Xvfb keeps the screen. Wine's own would lack OpenGL."""

import struct
from pathlib import Path

from PIL import Image

_FILE = Path(__file__).parents[3] / "screen" / "Xvfb_screen0"


def save(path: Path) -> None:
    data = _FILE.read_bytes()
    header = struct.unpack_from(">25I", data)  # of the XWD format
    start, size, row_bytes = header[0] + 12 * header[19], header[4:6], header[12]
    path.parent.mkdir(exist_ok=True)
    Image.frombytes("RGB", size, data[start:], "raw", "BGRX", row_bytes).save(path)
