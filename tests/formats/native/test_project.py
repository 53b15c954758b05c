import contextlib
import errno
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import asdict

import masks
import numpy as np
import pytest
from support import FIXTURES, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.api import sources
from ellipsoid_gui.base import limits
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.model.history import History
from ellipsoid_gui.model.look import Camera, Look
from ellipsoid_gui.model.measurements import Values
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.studies import archive

SAVED = FIXTURES / "project-v1.ellipsoid"


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def repacked(parts, path):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def test_a_project_comes_back_exactly(tmp_path):
    history = History(small_cell(homologs=False, seed=4), "somewhere")
    for iterate in eg.Run(history.configuration):
        history.add(iterate)
    history.position, history.status = 2, eg.Status.CONVERGED
    look = Look(
        selection=(1, 3), hidden=(0,), inside="cut", plane=0.3, coloring="column", column="Aa"
    )
    camera, values = (
        Camera((0.6, 0.0, -0.8), (0.8, 0.0, 0.6), (1.0, 2.0, 3.0), 4.5),
        {"Aa": {"X": 1.5}},
    )
    project_file.save(Project(history, look, camera, Values(values)), tmp_path / "a")
    opened = project_file.decode((tmp_path / "a").read_bytes())
    assert (opened.look, opened.camera, opened.values.columns) == (look, camera, values)
    assert (opened.history.position, opened.history.status) == (2, "converged")
    assert opened.history.configuration.problem == history.configuration.problem
    assert not all(step.accepted for step in history.steps)
    np.testing.assert_equal(
        list(map(asdict, opened.history.steps)), list(map(asdict, history.steps))
    )


@pytest.mark.parametrize("version", range(1, len(project_file.MIGRATIONS) + 2))
def test_a_file_of_each_version_opens_whole(tmp_path, version):
    path, notes = FIXTURES / f"project-v{version}.ellipsoid", []
    opened = project_file.decode(path.read_bytes(), notes)
    project_file.save(opened, tmp_path / "again")
    old, new = parts_of(path), parts_of(tmp_path / "again")
    before, after = (json.loads(parts.pop("project.json")) for parts in (old, new))
    assert old == new
    assert (before["version"], after["version"], notes) == (version, 3, [])
    assert (len(opened.earlier), after["left_out"]) == (
        min(version - 1, 1),
        before.get("left_out", 0),
    )
    for key in ("steps", "camera", "values", "position", "status", "compared"):
        assert after[key] == before[key]
    assert after["look"].items() >= before["look"].items()
    assert after["measured"]["bodies"] == before["measured"]["bodies"]
    assert opened.shown.problem.pinned.any()
    assert eg.verify(eg.load(path))


def test_a_saved_image_nucleus_and_its_populations_open_whole(tmp_path):
    path, notes = FIXTURES / "project-v2-populations.ellipsoid", []
    opened = project_file.decode(path.read_bytes(), notes)
    container = opened.shown.problem.container
    lump = masks.ellipsoid((14, 32, 44), (5.5, 3.1, 2.7), (0.8, 0.8, 0.8))
    assert container.volume == pytest.approx((masks.blob() & ~lump).sum() * np.prod(masks.VOXEL))
    assert eg.verify(opened.shown) and not notes
    (sampled,), (measured,) = opened.populations, opened.experiment.batches
    assert (sampled.name, opened.survey.chromosomes) == ("in the blob", ("19", "18"))
    archive.unpack(sampled.files, tmp_path / "sampled")
    eg.export(sources.population([tmp_path / "sampled"]), tmp_path / "cells.npz")
    with np.load(tmp_path / "cells.npz") as cells:
        arrays = (cells[key] for key in ("centers", "rotations", "semi_axes"))
        assert len(cells["chain"]) == 8 and masks.all_within_a_voxel(masks.blob() & ~lump, *arrays)
    radial = {row["chromosome"]: row["radial_mean"] for row in eg.statistics(measured.cells)}
    assert radial == pytest.approx({"18": (0.8 + 0.6) / 2, "19": (0.25 + 0.3) / 2})
    project_file.save(opened, tmp_path / "again")
    old, new = parts_of(path), parts_of(tmp_path / "again")
    studies = [
        {k: v for k, v in each.items() if k.startswith("populations/")} for each in (old, new)
    ]
    assert studies[0] and studies[0] == studies[1]
    (again,) = project_file.decode((tmp_path / "again").read_bytes()).experiment.batches
    np.testing.assert_equal(*([asdict(c) for c in each.cells] for each in (again, measured)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4 is newer"),
        ({"position": 999}, "damaged: position"),
        ({"steps": []}, "damaged"),
        ({"look": {"selection": [99]}}, "territory that is not there"),
        ({"look": {"coloring": "column", "column": "?"}}, "not there"),
        ({"camera": {"sight": [0] * 3, "up": [0] * 3, "focus": [0] * 3}}, "looks nowhere"),
        ({"configuration": None}, "damaged"),
    ],
)
def test_a_damaged_or_newer_project_gets_a_clear_message(tmp_path, change, message):
    parts = parts_of(SAVED)
    parts["project.json"] = json.dumps(json.loads(parts["project.json"]) | change)
    with pytest.raises(eg.InputError, match=message):
        eg.load(repacked(parts, tmp_path / "a"))


def test_no_flipped_or_missing_byte_gives_anything_but_a_plain_error(tmp_path):
    data, random = SAVED.read_bytes(), np.random.default_rng(0)
    with pytest.raises(eg.InputError, match="damaged or cut short"):
        project_file.decode(data[: len(data) // 2])
    for place in [*random.integers(len(data), size=100), *range(60), *range(-400, 0)]:
        damaged = bytearray(data)
        damaged[place] ^= 1 << random.integers(8)
        with contextlib.suppress(eg.InputError):
            assert project_file.decode(bytes(damaged)).history.frames


def test_an_oversized_project_is_refused_unread(monkeypatch):
    monkeypatch.setattr(limits, "MAX_TABLE_BYTES", 2**16 + 100)
    with pytest.raises(eg.InputError, match="larger than the limit"):
        project_file.decode(SAVED.read_bytes())


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    (tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(eg.InputError, match="no space left"):
        project_file.save(project_file.decode(SAVED.read_bytes()), tmp_path / "a")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_kill_in_mid_save_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "a").write_bytes(SAVED.read_bytes())
    code = (
        "import os, sys, zipfile; from ellipsoid_gui.formats.native import project_file;"
        "opened = project_file.decode(open(sys.argv[1], 'rb').read());"
        "zipfile.ZipFile._write_end_record = lambda _: os._exit(9);"
        "project_file.save(opened, sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path / "a"]).returncode == 9
    assert (tmp_path / "a").read_bytes() == SAVED.read_bytes()
