import json
import re
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support import FIXTURES, OWN_CONSOLE, command, press_ctrl_c, run_command, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.cli.main import main
from ellipsoid_gui.solver.run import Run

SAVED = FIXTURES / "configuration-v1.json"
NO_DISPLAY = (
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "VTK_DEFAULT_OPENGL_WINDOW",
)  # the last follows from them


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def start(*options):
    """What `solve` makes of these options, before any step."""
    assert main(["solve", *map(str, options), "--max-iterations", "0", "--out", "out.json"]) == 0
    return eg.load("out.json")


def test_solve_verify_and_export_need_no_display_and_load_no_qt(folder):
    eg.save(small_cell(), "problem.json")
    code = (
        "import sys; from ellipsoid_gui.cli.main import main;"
        "codes = [main(line.split()) for line in sys.argv[1:]];"
        "print(codes, [m for m in ('PyQt6', 'vtkmodules', 'pyvista') if m in sys.modules])"
    )
    lines = (
        "solve problem.json --out r.json --history h.csv",
        "verify r.json",
        "export r.json --out r.csv",
    )
    done = subprocess.run([sys.executable, "-c", code, *lines], capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == "[0, 0, 0] []"
    assert "iteration" in done.stderr
    result = json.loads((folder / "r.json").read_text("utf-8"))["result"]
    assert result.keys() >= {
        "measure",
        "max_overlap",
        "objective",
        "status",
        "iterations",
        "seconds",
    }
    assert len((folder / "h.csv").read_text().splitlines()) == result["iterations"] + 2
    assert len((folder / "r.csv").read_text().splitlines()) == 9


def test_the_default_is_the_flat_cell_with_homologs_apart_and_relaxed_shapes():
    default = start()
    assert default.problem == eg.human_cell("flat", 1000).problem
    assert (default.settings.homologs, default.settings.shapes) == (True, "relaxed")


def test_options_describe_the_human_cell():
    made = start(
        "--nucleus", "sphere", "--volume", 1600, "--sex", "XX", "--no-spread", "--no-homologs"
    )
    assert made.problem.bodies == eg.human_cell(sex="xx", spread=False).problem.bodies
    assert made.problem.container.is_ball
    assert made.problem.container.volume == pytest.approx(1600)
    assert not made.settings.homologs
    assert start("--nucleus", "9,7,4").problem.container.semi_axes == (9, 7, 4)
    assert start("--seed", 5).problem == eg.human_cell(seed=5).problem


def test_an_option_overrides_the_file_and_the_file_the_default():
    saved, kept = eg.load(SAVED), start(SAVED, "--seed", 9)
    assert (kept.settings.seed, kept.settings.homolog_lambda) == (9, 0.8)
    assert kept.problem == saved.problem
    np.testing.assert_allclose(kept.placement.centers, saved.placement.centers, atol=1e-7)
    fresh = start(SAVED, "--start", "central")
    moved = np.linalg.norm(fresh.placement.centers - saved.placement.centers, axis=1) > 1e-6
    np.testing.assert_array_equal(moved, ~saved.problem.pinned)
    assert start(SAVED, "--volume", 90).problem.container.volume == pytest.approx(90)


def test_shrink_leaves_no_overlap():
    assert main(["solve", "--preset", "five-circles", "--shrink", "--out", "r.json"]) == 0
    assert eg.load("r.json").result.max_overlap == 0
    assert eg.load("r.json").result.status == "no_overlap"
    assert main(["verify", "r.json"]) == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.json --out r.json", "missing.json: cannot be read"),
        ("solve . --out r.json", "cannot be read"),
        ("solve --out no/r.json", "there is no folder"),
        ("solve --out .", "it is a folder"),
        ("solve --out r.json --history no/h.csv", "there is no folder"),
        ("solve --volume 20 --out r.json", "cannot fit the nucleus"),
        ("solve --volume nan --out r.json", "--volume: the volume must be a positive number"),
        ("solve --nucleus 1,2 --out r.json", "needs 3 semi-axes"),
        ("solve --nucleus egg --out r.json", "must be sphere, flat"),
        ("solve --seed -1 --out r.json", "seed must be"),
        ("solve --time-limit 0 --out r.json", "time_limit must be"),
        ("solve --preset nothing --out r.json", "there is no preset"),
        ("solve --shrink --out r.json", "is for spheres"),
        (f"solve {SAVED} --preset flat-500 --out r.json", "not both"),
        (f"render {SAVED} --out r.png --size big", "must look like"),
        (f"render {SAVED} --out r.png --size 99999x20", "from 16 to 8192"),
        (f"render {SAVED} --out r.bmp", "must end in .png"),
        (f"export {SAVED} --out r.doc", "must end in .csv"),
        (f"render {SAVED} --out r.png --select nobody", "there is no territory"),
        (f"render {SAVED} --out r.png --cut w", "must look like z"),
        (f"render {SAVED} --out r.png --color-by mood", "must be one of"),
        (f"render {SAVED} --out r.gif --movie run", "there is no run"),
        (f"export {SAVED} --out r.xyz --content history", "holds no run"),
        (f"export {SAVED} --out r.ome.tif --voxel 1e-5", "the limit is"),
        (f"fit {SAVED} --out r.json", "no measured points"),
        ("solve --out r.csv", "a result is .json"),
        (f"render {SAVED} --out r.png --isolate alone", "need --select"),
        ("solve --copies 99=3 --out r.json", "no chromosome '99'"),
        ("solve --preset yeast --sex xx --out r.json", "no X and Y"),
        ("solve --ploidy 0 --out r.json", "ploidy must be"),
        ("study --trials 2 --projected --out s", "need --values"),
        ("study --trials 0 --out s", "trials must be"),
        ("study --trials 2 --jobs 0 --out s", "--jobs must be"),
        ("study --trials 2 --sweep volume=5 --out s", "volume = 5: .* cannot fit"),
        ("study --trials 2 --sweep size=5 --out s", "must be one of"),
        ("study --trials 2 --no-homologs --sweep c=1,2 --out s", "changes nothing"),
        ("missing.json", "cannot be read"),
        ("sovle --out r.json", "did you mean solve"),
    ],
)
def test_bad_input_exits_2_before_any_solve_and_writes_nothing(
    line, message, folder, capsys, monkeypatch
):
    monkeypatch.setattr(Run, "__init__", None)
    assert main(line.split()) == 2
    assert re.search(message, capsys.readouterr().err)
    assert not list(folder.iterdir())


def test_an_input_table_is_never_overwritten(folder, capsys):
    (folder / "t.txt").write_text(text := "name,volume\na,5\n")
    for line in ("solve t.txt --out t.txt", "solve t.txt --history ./t.txt --out r.json"):
        assert main(line.split()) == 2
        assert "would overwrite the input" in capsys.readouterr().err
    assert (folder / "t.txt").read_text() == text


def lower_overlap(document):
    document["result"]["max_overlap"] *= 0.99


def lower_objective(document):
    document["result"]["objective"] *= 0.99


def shrink_nucleus(document):
    document["container"]["semi_axes"] = [0.9999 * a for a in document["container"]["semi_axes"]]


def shrink_body(document):
    document["bodies"][0]["semi_axes"][1] *= 0.9999


def claim_no_overlap(document):
    document["result"]["status"] = "no_overlap"


@pytest.mark.parametrize(
    ("tamper", "check"),
    [
        (lower_overlap, "max overlap"),
        (lower_objective, "objective"),
        (shrink_nucleus, "containment"),
        (shrink_body, "shapes"),
        (claim_no_overlap, "status"),
    ],
)
def test_verify_exits_1_for_a_false_claim(tamper, check, folder, capsys):
    document = json.loads(SAVED.read_text("utf-8"))
    tamper(document)
    (folder / "r.json").write_text(json.dumps(document))
    assert main(["verify", "r.json"]) == 1
    assert f"FAIL  {check}" in capsys.readouterr().out


def test_an_unsolved_problem_cannot_be_verified(capsys):
    eg.save(small_cell(), "problem.json")
    assert main(["verify", "problem.json"]) == 2
    assert "solve this problem first" in capsys.readouterr().err


def test_ctrl_c_saves_the_best_so_far():
    line = command("solve", "--preset", "five-circles", "--restarts", 10**8, "--out", "r.json")
    with subprocess.Popen(
        line, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True, **OWN_CONSOLE
    ) as process:
        assert "iteration" in process.stderr.readline()
        press_ctrl_c(process)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert eg.load("r.json").result.status == "cancelled"


def test_render_needs_no_display():
    done = run_command(
        "render", SAVED, "--out", "r.png", "--size", "600x400", "--transparent", unset=NO_DISPLAY
    )
    assert (done.returncode, done.stderr) == (0, "")
    pixels = np.array(Image.open("r.png"))
    assert pixels.shape == (400, 600, 4)
    assert (pixels[0, -1, 3], pixels[200, 300, 3]) == (0, 255)
    assert np.ptp(pixels[150:250, 200:400, :3].astype(int), axis=2).mean() > 20  # coloured bodies


@pytest.mark.skipif(sys.platform != "linux", reason="these are Linux's ways of lacking graphics")
class TestWithoutGraphics:
    def check(self, done, *words):
        assert done.returncode == 3
        assert "Traceback" not in done.stderr
        assert all(word in done.stderr for word in words), done.stderr

    def test_no_display(self):
        self.check(run_command(unset=NO_DISPLAY), "no display", "ssh -X")

    def test_a_display_that_does_not_answer(self):
        self.check(run_command(DISPLAY=":4999"), ":4999 cannot be opened")

    def test_a_damaged_xcb_library(self, folder):
        (folder / "libxcb-icccm.so.4").write_text("not a library")
        self.check(
            run_command(LD_LIBRARY_PATH=str(folder)),
            "libxcb-icccm.so.4",
            "apt install libxcb-icccm4",
        )

    def test_no_opengl(self):
        self.check(run_command(QT_XCB_GL_INTEGRATION="none"), "OpenGL 3.2", "libgl1-mesa-dri")

    def test_render_with_no_opengl(self, folder):
        (folder / "libOSMesa.so.8").write_text("not a library")
        broken = {"LD_LIBRARY_PATH": str(folder), "__EGL_VENDOR_LIBRARY_DIRS": str(folder)}
        done = run_command("render", SAVED, "--out", "r.png", unset=NO_DISPLAY, **broken)
        self.check(done, "OpenGL 3.2")
        assert not (folder / "r.png").exists()
