"""Every flag that a message advises is taken by the command that printed it."""

import ast
import inspect
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import FIXTURES

import ellipsoid_gui as eg
from ellipsoid_gui.base.notes import Note, advising, keyword
from ellipsoid_gui.cli.advice import advice_for, with_flags
from ellipsoid_gui.cli.main import build_parser, main
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.project.document import Project
from ellipsoid_gui.project.populations import SavedPopulation
from ellipsoid_gui.report.experiments.geometry_text import _FACTORS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PACKAGE, CASES = Path(eg.__file__).parent, FIXTURES / "cases"
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
COMMANDS = build_parser()[1]
READERS = [name for name in COMMANDS if name not in ("presets", "reproduce", "segment")]
# These write out whole commands, which other tests run.
QUOTING = {
    "report/run_methods.py",
    "report/study_methods.py",
    "report/experiments/experiment_methods.py",
    "report/experiments/segment_text.py",
    "rendering/figures/report.py",
}
# Who prints the messages of each module of the command line that names flags itself.
PRINTERS = {
    "comparing": ["compare"], "exporting": ["export"], "outputs": ["render"],
    "problem": ["window", "solve", "sample", "study"], "studies": ["sample", "study"],
    "populations": ["sample"], "commands": ["solve"], "images": READERS, "reading": READERS,
    "sources": READERS, "karyotype": READERS, "segmenting": ["segment"], "raw": ["preview"],
}  # fmt: skip


def nodes():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path.relative_to(PACKAGE).as_posix(), node


NODES = list(nodes())


def called(node):
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "id", None) or getattr(function, "attr", None)


def texts(node):
    constants = (each.value for each in ast.walk(node) if isinstance(each, ast.Constant))
    return [value for value in constants if isinstance(value, str)]


def advised():
    """Each option of any note or error, with its example and its module."""
    return {
        (module, each.arg, "".join(texts(each.value)))
        for module, node in NODES
        if called(node) in ("Note", "InputError", "doubt")
        for each in node.keywords
        if each.arg
    }


def takes(command, flag):
    return flag in COMMANDS[command]._option_string_actions


def flag_of(option):
    return f"--{option.replace('_', '-')}"


def test_every_option_of_every_message_is_some_command_s_flag():
    assert len(advised()) > 30
    assert not [e for e in advised() if not any(takes(c, flag_of(e[1])) for c in COMMANDS)]


def test_python_is_advised_only_keywords_that_a_function_takes():
    functions = filter(inspect.isfunction, (getattr(eg, name) for name in eg.__all__))
    taken = {name for each in functions for name in inspect.signature(each).parameters}
    options = {option for _, option, _ in advised()}
    options |= {option for *_, settling in _FACTORS for option in settling}
    options |= {"time_point", "nucleus_b", "population_b"}  # which are put together as code runs
    assert {keyword(option, "").removesuffix("=…") for option in options} - taken == {""}
    assert advising(Note("any", "Text.", values="TABLE", column="A=x"), keyword) == (
        "Text (columns=…)."
    )


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_advises_only_what_it_takes(command):
    for _, option, example in advised():
        with advice_for(COMMANDS[command]):
            said = with_flags(Note("any", "Text.", **{option: example}))
        assert all(takes(command, flag) for flag in FLAG.findall(said))


@pytest.mark.parametrize("command", READERS)
def test_whoever_reads_a_file_takes_the_remedies_of_its_readers(command):
    """So that no advice on reading has to be left out."""
    readers = (
        "formats/readers/",
        "formats/tables/",
        "formats/images/",
        "measured/gathering",
        "measured/remarks",
    )
    wanted = {flag_of(option) for module, option, _ in advised() if module.startswith(readers)}
    of_tests = {"--genome", "--karyotype", "--values"}  # which use the file in another way
    assert not [flag for flag in wanted - of_tests if not takes(command, flag)]


def test_only_the_command_line_names_flags():
    assert not [
        (module, node.value)
        for module, node in NODES
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if FLAG.search(node.value) and not module.startswith("cli/") and module not in QUOTING
    ]


def test_the_command_line_s_own_messages_name_flags_of_their_commands():
    for module, node in NODES:
        if module.startswith("cli/") and called(node) in ("InputError", "Note", "note", "at"):
            text = re.sub(r"`[^`]*`", "", " ".join(texts(node)))  # another command, in full
            text = re.sub(r"^--\S+ is for", "", text)  # which the user has just given
            for flag in FLAG.findall(text):
                assert all(takes(each, flag) for each in PRINTERS[Path(module).stem]), text


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for path in CASES.glob("*.*"):
        if path.name[:2] in ("53", "60", "61", "79", "80"):
            shutil.copyfile(path, path.name)

    def run_line(line, code=0):
        found, told = main(line.split()), "".join(capsys.readouterr())
        assert found == code, told
        return told

    return run_line


def cells_and_copies(path):
    with np.load(path) as arrays:
        return len(arrays["centers"]), int(np.isfinite(arrays["centers"][..., 0]).sum())


def test_export_takes_the_advice_that_it_gives(run):
    line = "export 53-paint-labels.tif --out a.npz"
    assert "--nucleus" in run(line, 2)
    assert "Wrote 8 cells" in run(f"{line} --nucleus 53-nuclei.tif --names 1=18,2=19")
    assert cells_and_copies("a.npz") == (8, 32)
    for table in ("61-cellprofiler.csv", "60-regionprops.csv"):
        advice = FLAG.findall(run(f"export {table} --out a.npz", 2))
        assert advice and all(takes("export", flag) for flag in advice)


def test_export_writes_the_chosen_cell_of_a_table(run):
    run("export 79-few-cells.csv --cell 1 --out a.csv")
    assert len(Path("a.csv").read_text("utf-8-sig").splitlines()) == 1 + 4


def test_advice_on_a_table_of_values_can_be_followed(run):
    Path("w.csv").write_bytes("name,гены\n18,1\n19,2\n".encode("cp1251"))
    run("export 79-few-cells.csv --cell 1 --out a.json")
    run("export a.json --values w.csv --encoding cp1251 --out a.csv")
    assert "value: гены" in Path("a.csv").read_text("utf-8-sig")


def test_the_population_of_a_project_is_seen(run):
    name = "80-with-population.ellipsoid"
    assert "6 cells" in run(f"describe {name}")
    assert "Wrote 6 cells" in run(f"export {name} --out a.npz")
    run(f"export {name} --cell 2 --out a.csv")
    assert len(eg.load_cells(name)) == 6
    notes = project_file.decode(Path(name).read_bytes()).experiment.batches[0].cells.notes
    assert not FLAG.search(" ".join(notes))


def test_one_of_several_populations_is_chosen(run):
    both = project_file.decode(Path("80-with-population.ellipsoid").read_bytes())
    studied = project_file.decode((FIXTURES / "project-v2-populations.ellipsoid").read_bytes())
    measured = SavedPopulation(population=both.experiment.batches[0].cells)
    kept = replace(measured, name="mine"), measured, *studied.populations
    project_file.save(Project(both.history, populations=kept), "p.ellipsoid")
    assert "Population 3" in run("describe p.ellipsoid")
    assert "Population 1" not in run("describe p.ellipsoid --population 3")
    told = run("export p.ellipsoid --out a.npz", 2)
    assert "1 (mine)" in told and "--population N" in told
    assert "Wrote 6 cells" in run("export p.ellipsoid --population mine --out a.npz")
    run("export p.ellipsoid --population 3 --out a.npz")
    assert cells_and_copies("a.npz")[0] == len(eg.load_cells("p.ellipsoid", population=3))
    assert "--population-b N" in run("compare 79-few-cells.csv p.ellipsoid --out t", 2)
    run("compare p.ellipsoid --population 1 --population-b 2 --plots svg --out t")
    with pytest.raises(eg.InputError, match="population="):
        eg.load_cells("p.ellipsoid")
