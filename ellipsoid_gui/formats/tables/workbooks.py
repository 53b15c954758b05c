"""The sheets of xlsx, xls and ods files."""

import io
import re
import zipfile

from ellipsoid_gui.base import limits
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.formats.tables.grids import Grid

_WORKBOOK_CELLS = 5_000_000

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # with which their files begin


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineError, CalamineWorkbook

        try:
            if zipfile.is_zipfile(io.BytesIO(data)):
                _check_size(zipfile.ZipFile(io.BytesIO(data)))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        except (CalamineError, zipfile.BadZipFile, OSError, EOFError, NotImplementedError) as error:
            raise InputError(f"not a workbook that can be read ({error})") from None
        self.names: list[str] = self._book.sheet_names

    def grid(self, name: str) -> Grid:
        from python_calamine import CalamineError

        if name not in self.names:
            raise InputError(f"there is no sheet {quoted(name)}; there are {', '.join(self.names)}")
        try:
            cells = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        except CalamineError as error:
            raise InputError(f"the sheet {quoted(name)} cannot be read ({error})") from None
        rows = [(k + 1, list(map(_cell_text, row))) for k, row in enumerate(cells)]
        return Grid.of_cells(rows)


def _cell_text(value: object) -> str:
    """A workbook's cell as text. Its number is exact, so it is written to have one reading."""
    if not isinstance(value, float):
        return str(value).strip()
    text = f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else repr(value)
    return text + "0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def _check_size(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook whose sheets are too large.

    A sheet is read as a full rectangle, so one far cell can ask for all memory.
    """
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_TABLE_BYTES // 4:
        raise InputError(
            f"the workbook unpacks to more than the limit of {limits.MAX_TABLE_BYTES // 2**22} MB; "
            "save the sheet as CSV"
        )
    for name in archive.namelist():
        if re.search(r"worksheets/[^/]+\.xml$", name):
            places = re.findall(rb'\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>', archive.read(name))
            letters = max((each for each, _ in places), key=lambda s: (len(s), s), default=b"")
            width = sum((c - 64) * 26**k for k, c in enumerate(reversed(letters)))
            if width * max((int(row) for _, row in places), default=0) > _WORKBOOK_CELLS:
                raise InputError(f"a sheet spans more than the limit of {_WORKBOOK_CELLS:,} cells")
