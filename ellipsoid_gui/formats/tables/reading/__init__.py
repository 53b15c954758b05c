"""How a table is to be read, the log of a reading, and the table whose columns have their roles."""

from ellipsoid_gui.formats.tables.reading.choices import DECIMAL_MARKS, Kind, Reading
from ellipsoid_gui.formats.tables.reading.log import Log
from ellipsoid_gui.formats.tables.reading.table import Table

__all__ = ["DECIMAL_MARKS", "Kind", "Log", "Reading", "Table"]
