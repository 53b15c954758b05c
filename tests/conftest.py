import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import signal
from pathlib import Path

import hypothesis
import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.solver import warmup

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def compiled():
    warmup.compile_all()


@pytest.fixture(scope="session", autouse=True)
def interruptible():
    """A shell that starts the tests in the background has them ignore Ctrl+C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def own_home(tmp_path_factory):
    """So that no test meets the user's own autosaves and preferences."""
    os.environ["ELLIPSOID_GUI_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="session")
def solved_cell():
    """The default human cell, with exact shapes."""
    return eg.solve(eg.human_cell(), shapes="exact")


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("ELLIPSOID_GUI_TEST_DATA")
    if not folder:
        pytest.skip("ELLIPSOID_GUI_TEST_DATA does not name a folder of public data")
    return Path(folder)
