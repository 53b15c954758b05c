import copy
import csv
import json
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import FIXTURES, problem

import ellipsoid_gui as eg
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import configuration

MINIMAL = {"container": {"semi_axes": [5, 4, 3]}, "bodies": [{"semi_axes": [2, 1, 0.5]}]}
SAVED = FIXTURES / "configuration-v1.json"


def with_body(**keys):
    return MINIMAL | {"bodies": [{"name": "7a", "semi_axes": [2, 1, 0.5]} | keys]}


def test_a_result_comes_back_to_the_last_digit(solved_cell, tmp_path):
    eg.save(solved_cell, tmp_path / "a.json")
    opened = eg.load(tmp_path / "a.json")
    assert (opened.problem, opened.settings, opened.result) == (
        solved_cell.problem, solved_cell.settings, solved_cell.result,
    )  # fmt: skip
    for name in ("centers", "rotations", "semi_axes"):
        np.testing.assert_array_equal(
            getattr(opened.placement, name), getattr(solved_cell.placement, name)
        )


@pytest.mark.parametrize("version", range(1, len(configuration.MIGRATIONS) + 2))
def test_a_file_of_each_version_opens_whole(version):
    path, notes = FIXTURES / f"configuration-v{version}.json", []
    opened = configuration.decode(path.read_bytes(), notes)
    document = json.loads(path.read_text("utf-8"))
    assert (document["version"], notes) == (version, [])
    again = json.loads(json.dumps(configuration.to_document(opened)))
    for key in ("units", "container", "bodies"):
        assert again[key] == document[key]
    assert again["settings"].items() >= document["settings"].items()
    assert opened.problem.pinned.sum() == 1
    assert eg.verify(opened)


def test_only_container_and_semi_axes_are_required():
    opened = configuration.from_document(MINIMAL)
    assert opened.placement is None
    assert (opened.problem.units, opened.problem.bodies[0].name) == ("µm", "1")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_files_read_alike_however_they_were_saved(encoding, tmp_path):
    text = SAVED.read_text("utf-8").replace("\n", "\r\n")
    (tmp_path / "a.json").write_bytes(text.encode(encoding))
    assert eg.load(tmp_path / "a.json").problem == eg.load(SAVED).problem


def test_a_stray_byte_in_utf_8_is_not_taken_for_another_encoding(tmp_path):
    (tmp_path / "a.json").write_bytes(SAVED.read_bytes().replace(b"b0", b"b\xe9"))
    with pytest.raises(eg.InputError, match=r"line \d+ is not valid UTF-8"):
        eg.load(tmp_path / "a.json")


def test_a_rotation_typed_with_three_decimals_is_made_exact():
    turn = [[0.707, -0.707, 0], [0.707, 0.707, 0], [0, 0, 1]]
    rotation = configuration.from_document(
        with_body(center=[0, 0, 0], rotation=turn)
    ).placement.rotations[0]
    np.testing.assert_allclose(rotation.T @ rotation, np.eye(3), atol=1e-14)


BAD = [
    ("", "empty"),
    ('{"container": ', "line 1, column 15"),
    ("[" * 200_000, "nested too deeply"),
    ("[1]", "must hold an object"),
    ('{"version": 1,\n}', "remove the comma"),
    ("// my cell\n{}", "allows no comments"),
    ("chr1\t1000", "expecting value at 'chr1"),
    ('{"version": 1, "version": 1}', "stands twice"),
    ('{"version": ' + "9" * 5000 + "}", "thousands of digits"),
    (MINIMAL | {"version": 4}, "version 4 is newer"),
    (MINIMAL | {"format": "other"}, "the format is 'other'"),
    (MINIMAL | {"bodies": []}, "no bodies"),
    (MINIMAL | {"bodies": [{}] * 10_001}, "limit of 10,000"),
    ({"bodies": []}, '"container" is missing'),
    (
        MINIMAL | {"container": {"shape": "cube", "semi_axes": [1]}},
        "container: shape must be one of",
    ),
    (MINIMAL | {"settings": {"seed": -1}}, "settings: seed must be a whole number"),
    (MINIMAL | {"settings": {"norm": "l1"}}, "is for spheres"),
    (with_body(semi_axes=[2, 0, 1]), r"body 1 \('7a'\): semi_axes must be positive"),
    (with_body(semi_axes=[2, -1, 1]), "must be positive"),
    (with_body(semi_axes=[2, float("nan"), 1]), "finite numbers, not nan"),
    (with_body(semi_axes=[2, "1", 1]), "numbers only"),
    (with_body(semi_axes=[2, 1]), "needs 3 numbers"),
    (with_body(semi_axes=[4.5, 4.5, 1]), r"number 1 \('7a'\) cannot fit"),
    (with_body(semi_axes=[2, 1, 1e-6]), "limit of 10000:1"),
    (with_body(centre=[0, 0, 0]), 'did you mean "center"'),
    (with_body(center=[1e200, 0, 0]), "far beyond"),
    (with_body(rotation=[[1, 0, 0], [0, 1, 0], [0, 1, 1]]), "no rotation"),
    (with_body(rotation=[[1, 0, 0], [0, 1, 0], [0, 0, -1]]), "reflection"),
    (with_body(pinned=True), "has no center"),
    (with_body(name="\ud800"), "cannot be shown"),
    (
        MINIMAL | {"bodies": [*with_body(center=[0, 0, 0])["bodies"], *MINIMAL["bodies"]]},
        "body 2 .* no center",
    ),
]


@pytest.mark.parametrize(("content", "message"), BAD, ids=[message for _, message in BAD])
def test_bad_input_names_the_cause_and_the_place(content, message, tmp_path):
    path = tmp_path / "bad.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    with pytest.raises(eg.InputError, match=message) as caught:
        eg.load(path)
    assert str(caught.value).startswith(str(path))


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


DOCUMENT = json.loads(SAVED.read_text("utf-8"))
DOCUMENT["bodies"] = DOCUMENT["bodies"][:2]
ODD_VALUES = [None, True, 0, -1, 1e308, 10**400, float("inf"), "", "x", [], [[]], {}, {"a": 1}]


@settings(max_examples=400)
@given(st.sampled_from(list(places(DOCUMENT))[1:]), st.sampled_from(ODD_VALUES))
def test_any_value_anywhere_is_read_or_refused_in_words(path, value):
    document = parent = copy.deepcopy(DOCUMENT)
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    try:
        opened = configuration.from_document(document)
    except eg.InputError as error:
        assert 10 < len(str(error)) < 300
    else:
        assert np.isfinite(opened.placement.sigmas).all()


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big.json").open("wb") as file:
        file.truncate(2**33)
    with pytest.raises(eg.InputError, match="limit of 32 MB"):
        eg.load(tmp_path / "big.json")


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(eg.InputError, match="no space left"):
        files.write_bytes(tmp_path / "a.json", b"new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.json", "old")]


def test_names_stay_text_in_json_and_csv(tmp_path):
    names = ["=1+1", "-x", '"a", b', "α [ 1, 2 ]"]
    document = configuration.to_document(problem((9, 9), [(2, 1)] * 4, centers=[-3, 0.5]))
    for body, name in zip(document["bodies"], names, strict=True):
        body["name"] = name
    eg.save(configuration.from_document(json.loads(json.dumps(document))), tmp_path / "a.json")
    eg.export(eg.load(tmp_path / "a.json"), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["'=1+1", "'-x", *names[2:]]
    assert float(rows[0]["center_x (um)"]) == -3
    assert float(rows[0]["volume (um2)"]) == pytest.approx(2 * np.pi)
    assert float(rows[0]["max_overlap (um)"]) == pytest.approx(3)
