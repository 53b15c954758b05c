import subprocess
import sys
from pathlib import Path

from ellipsoid_gui.base import schema
from ellipsoid_gui.model.history import History
from ellipsoid_gui.project.document import Project


def test_a_field_added_in_one_line_survives_every_copy(tmp_path):
    script = Path(__file__).with_name("added_fields.py")
    done = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_a_project_and_its_run_share_no_key():
    """Both are written into one JSON object."""
    assert not {*schema.names(Project)} & {*schema.names(History), "format", "version"}
