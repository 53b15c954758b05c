import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import _parse, main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", "").splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("ellipsoid-gui")
    ]


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.name)
def test_the_commands_run(page, folder):
    """Long work is cut short. What takes many minutes, or public data, is only parsed."""
    shutil.copytree(ROOT / "assets", folder / "assets")
    for words in commands(page):
        if page.name == "results.md" or words[0] == "reproduce":
            assert _parse(words).run
            continue
        shorter = ["--trials", "2", "--max-iterations", "1"] if words[0] == "study" else []
        if words[-1].endswith((".mp4", ".gif")):
            shorter += ["--seconds", "0.1"]
        if words[0] == "sample":
            shorter += ["--cells", "40"]
        if words[0] == "compare" and re.search("made-up-experiment|segmented", words[1]):
            shorter += ["--assume", "paper"]
        if words[0] in ("sample", "study", "segment"):
            shorter += ["--jobs", "1"]
        assert main([*words, *shorter]) == 0, words
        assert "--out" not in words or (folder / words[words.index("--out") + 1]).exists()


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_python_examples_run(page, folder):
    (folder / "example.py").write_text(blocks(page, "python")[0], "utf-8")
    assert {"result", "run"} & runpy.run_path("example.py").keys()


def test_the_example_files_solve(folder):
    (folder / "example.json").write_text(blocks("docs/formats.md", "json")[0], "utf-8")
    for path in (folder / "example.json", ROOT / "assets" / "three-bodies.json"):
        assert eg.verify(eg.solve(eg.load(path)))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_public_name_is_documented():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in eg.__all__ if name not in text] == ["__version__"]
