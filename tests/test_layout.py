"""Folders stay small, and the tests lie where their subject does in the package."""

from collections import Counter
from pathlib import Path

import ellipsoid_gui

TESTS, PACKAGE = Path(__file__).parent, Path(ellipsoid_gui.__file__).parent
MOST_MODULES = 16


def test_no_folder_has_more_than_sixteen_modules():
    counts = Counter(path.parent for root in (PACKAGE, TESTS) for path in root.rglob("*.py"))
    assert not {folder: count for folder, count in counts.items() if count > MOST_MODULES}


def test_each_folder_of_tests_is_one_of_the_package():
    folders = {path.parent.relative_to(TESTS) for path in TESTS.rglob("test_*.py")}
    assert not [folder for folder in folders if not (PACKAGE / folder / "__init__.py").is_file()]


def test_no_two_modules_of_the_tests_share_a_name():
    """They are imported by their base names, so one would hide the other."""
    counts = Counter(path.name for path in TESTS.rglob("*.py") if path.name != "conftest.py")
    assert not [name for name, count in counts.items() if count > 1]
