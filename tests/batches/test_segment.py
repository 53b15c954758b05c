"""From raw images to a folder of results, and from that to cells."""

import ast
import csv
import os
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from support import needs_dask

import ellipsoid_gui as eg
from ellipsoid_gui.batches import counts, folder, naming, planning, records, running, work
from ellipsoid_gui.batches.request import Request
from ellipsoid_gui.cli.main import build_parser, main
from ellipsoid_gui.formats.raw import opening
from ellipsoid_gui.imaging.records import Reason
from ellipsoid_gui.model.observed import Detail, Place

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CHANNELS = "1=nucleus,2=18"
PIXEL = 0.4
CENTERS = (9.0, 10.0), (25.0, 10.0), (38.0, 10.0)  # the last is cut by the border


def write(path, depth=1, seed=0):
    """Three nuclei with semi-axes of 6, 5 and 3 µm, and two copies at 0.5 and 0.6 in each."""
    z, y, x = np.indices((depth, 50, 100)) * PIXEL
    z -= (depth - 1) / 2 * PIXEL
    image = np.zeros((2, *x.shape))
    for a, b in CENTERS:
        image[0] += ((x - a) / 6) ** 2 + ((y - b) / 5) ** 2 + (z / 3) ** 2 < 1
        for dx, dy in ((-3, 0), (0, 3)):
            image[1] += (x - a - dx) ** 2 + (y - b - dy) ** 2 + z**2 < 1.3**2
    noisy = np.random.default_rng(seed).poisson(10 + 200 * image).astype(np.uint16)
    entries = {"axes": "ZCYX", "unit": "um", "spacing": PIXEL}
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    tifffile.imwrite(
        path, noisy.swapaxes(0, 1), imagej=True, resolution=(1 / PIXEL,) * 2, metadata=entries
    )


def rows(name="nuclei"):
    with Path(f"out/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def edit(change, delimiter=","):
    table = change(rows())
    with Path("out/nuclei.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, table[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(table)


def stamps(pattern="*.tif"):
    return {path.name: path.stat().st_mtime_ns for path in Path("out").glob(pattern)}


@pytest.fixture(autouse=True)
def images(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("in/a.ome.tif")
    write("in/b.tif", seed=1)


def segment(images="in", **options):
    return eg.segment(images, "out", **{"channels": CHANNELS, "diameter": 11} | options)


@pytest.mark.parametrize("depth", [1, 23])
def test_the_folder_holds_what_scripts_rely_on(depth):
    write("one.raw.tif", depth)
    assert main(["segment", "one.raw.tif", "--channels", CHANNELS, "--out", "out"]) == 0
    assert sorted((r["kept"], r["reason"]) for r in rows()) == [
        ("no", "border"),
        *[("yes", "")] * 2,
    ]
    copies = rows("territories")
    assert {"image", "cell", "chromosome", "x_um", "y_um", "z_um", "radial"} <= copies[0].keys()
    assert sorted(float(r["x_um"]) for r in copies) == pytest.approx([6, 9, 22, 25], abs=0.2)
    assert sorted(float(r["radial"]) for r in copies) == pytest.approx(
        [0.5, 0.5, 0.6, 0.6], abs=0.04
    )
    labels = tifffile.imread("out/one.nuclei.tif")
    assert labels.shape == (depth, 50, 100)[depth == 1 :]
    assert set(labels.ravel()) == {0, *(int(r["cell"]) for r in rows())}
    for name in ("nuclei", "paint-18"):
        assert set(opening.headers(f"out/one.{name}.tif")[0].voxel_size()) == {PIXEL}

    before = Path("out/territories.csv").read_bytes()
    command = shlex.split(Path("out/methods.txt").read_text("utf-8").splitlines()[-1])
    shutil.rmtree("out")
    assert main(command[1:]) == 0 and Path("out/territories.csv").read_bytes() == before

    Path("one.raw.tif").unlink()
    gallery, population = folder.read_gallery("out", "one"), eg.load_cells("out")
    assert gallery.thumbnails.any(axis=(1, 2, 3)).all() and gallery.planes.shape[2] == 2
    assert Path("out/fields/one.npz").stat().st_size < 3 * 10_000
    seen = population.observations[0]
    assert (seen.detail, seen.projected, seen.known_axes) == (
        Detail.SHAPES,
        depth == 1,
        2 + (depth > 1),
    )
    radial = [r for c in population for r in c.container.nucleus.radial(c.centers[0])]
    assert radial == pytest.approx([float(r["radial"]) for r in copies], abs=1e-6)
    assert "segmentation" in [note.code for note in population.notes]
    assert main(["describe", "out"]) == 0 and main(["export", "out", "--out", "a.npz"]) == 0


def test_a_second_run_redoes_only_what_changed_and_leaves_nothing_stale():
    segment()
    first = stamps()
    segment(condition="control")
    assert stamps() == first and {r["condition"] for r in rows()} == {"control"}
    write("in/b.tif", seed=2)
    segment()
    assert {name[0] for name in first if stamps()[name] != first[name]} == {"b"}
    Path("out/a.nuclei.tif").unlink()
    Path("out/fields/b.npz").unlink()
    with pytest.raises(eg.InputError, match="not known to have been written"):
        segment()
    segment(overwrite=True)
    assert stamps().keys() == first.keys()
    batch = segment("in/b.tif", channels="1=nucleus,2=X")
    assert stamps().keys() == {"b.nuclei.tif", "b.paint-X.tif"}
    assert stamps("fields/*").keys() == {"b.npz"} and "results-removed" in [
        n.code for n in batch.notes
    ]


def test_a_stopped_run_keeps_what_it_finished():
    plan, seen = planning.plan(Request(["in"], {1: "nucleus", 2: "18"})), []

    def stop(state):
        seen.append(state.done)
        if state.done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        running.run(plan, "out", progress=stop)
    assert folder.read("out").waiting == 1
    assert running.run(plan, "out", cancelled=lambda: True).waiting == 1
    first = stamps()
    assert len(running.run(plan, "out").fields) == 2 and first.items() < stamps().items()


def test_a_broken_file_is_named_and_the_rest_go_on(capsys):
    Path("in/cut.tif").write_bytes(Path("in/b.tif").read_bytes()[:9000])
    Path("in/empty.czi").touch()
    assert main(["segment", "in", "gone.nd2", "--channels", CHANNELS, "--out", "out"]) == 0
    told = capsys.readouterr().out
    assert all(name in told for name in ("cut.tif", "empty.czi", "gone.nd2"))
    assert {r["image"] for r in rows()} == {"a", "b"}


class Fatal(planning.Job):
    """Ends the process that unpacks it, as a crash in a reader would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_field_that_kills_its_process_takes_no_other_with_it():
    plan = planning.plan(Request(["in"], {1: "nucleus"}))
    batch = running.run(
        replace(plan, jobs=(Fatal(**vars(plan.jobs[0])), plan.jobs[1])), "out", jobs=2
    )
    assert [f.name for f in batch.fields] == ["b"] and batch.failures[0].code == "worker-died"


@needs_dask
def test_a_cluster_gives_the_same_tables():
    distributed = pytest.importorskip("distributed")
    segment()
    before = rows("territories")
    shutil.rmtree("out")
    options = {
        "host": "127.0.0.1",
        "n_workers": 1,
        "threads_per_worker": 1,
        "dashboard_address": None,
    }
    with distributed.LocalCluster(processes=False, protocol="tcp", **options) as cluster:
        segment(scheduler=cluster.scheduler_address)
    assert rows("territories") == before


def test_large_fields_run_fewer_at_a_time(monkeypatch):
    (job, _) = planning.plan(Request(["in"], {1: "nucleus", 2: "18"})).jobs
    monkeypatch.setattr(running, "core_count", lambda: 16)
    monkeypatch.setattr(running.workers, "memory_bytes", lambda: 8 * 2**30)
    large = replace(job, header=replace(job.header, shape=(40, 2048, 2048)))
    assert running.at_a_time([job]) == 16 and running.at_a_time([job, large]) <= 2


@pytest.mark.parametrize(
    ("options", "why"),
    [
        ({"channels": None}, "say which shows the nucleus"),
        ({"channels": "1=18"}, "must be the nucleus"),
        ({"channels": "1=nucleus,3=18"}, "has no channel '3'"),
        ({"channels": "1=nucleus,1=18"}, "given twice"),
        ({"channels": "nucleus"}, "must look like"),
        ({"voxel_size": (0, 1)}, "not between"),
        ({"voxel_size": float("nan")}, "finite"),
        ({"diameter": -1}, "diameter"),
        ({"nuclei": "in/b.tif", "images": "in/a.ome.tif"}, "one grey channel"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_a_refusal_leaves_nothing(options, why):
    with pytest.raises(eg.InputError, match=why):
        segment(**options)
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["a.nuclei.tif", "nuclei.csv", "methods.txt", "batch.json"])
def test_no_strangers_file_is_replaced(name):
    Path("out").mkdir()
    Path("out", name).write_text("mine")
    with pytest.raises(eg.InputError, match="already there"):
        segment()
    assert [p.name for p in Path("out").iterdir()] == [name]
    segment(overwrite=True)
    if name.endswith((".tif", ".txt")):
        Path("out", name).write_text("edited")
        with pytest.raises(eg.InputError, match="has been changed"):
            segment()


def test_results_beside_the_images_are_not_taken_for_images():
    raw = Path("in/b.tif").read_bytes()
    for out in ("in", "in", "in/results", "in/results"):
        assert [f.name for f in eg.segment("in", out, CHANNELS).fields] == ["a", "b"]
    assert Path("in/b.tif").read_bytes() == raw
    with pytest.raises(eg.InputError, match="is an input"):
        eg.segment("in/b.tif", "in", CHANNELS, nuclei="in/b.nuclei.tif", overwrite=True)


def test_names_never_collide():
    paths = ["x/1/f.tif", "x/2/f.tif", "y/1/F.czi", "y/g.1.tif", "y/g.2.tif", "y/con.tif", "h|.tif"]
    assert naming.file_names(list(map(Path, paths))) == [
        "x_1_f", "2_f", "y_1_F", "g_1_tif", "g_2_tif", "con_", "h_",
    ]  # fmt: skip
    assert len(set(naming.label_files("a", ["1/2", "1:2", "nuclei"]))) == 4


def test_folders_or_a_layout_give_conditions_and_replicates():
    for k, path in enumerate(("control/1", "control/2", "=treated/1")):
        write(f"all/{path}/field.tif", seed=k)
    wanted = {Place("control", "1"), Place("control", "2"), Place("=treated", "1")}
    assert {f.place for f in segment("all").fields} == wanted
    assert "'=treated" in {r["condition"] for r in rows()}
    assert {(s.condition, s.replicate) for s in eg.load_cells("out").observations} == wanted
    assert {f.place for f in segment("all/control", condition="c").fields} == {
        ("c", "1"),
        ("c", "2"),
    }
    Path("layout.csv").write_text("file;condition;replicate\na;wild;r1\nb.tif;mutant;r1\n")
    assert [f.place.condition for f in segment(layout="layout.csv").fields] == ["wild", "mutant"]


def test_several_folders_are_one_population():
    eg.segment("in/a.ome.tif", "both/control", CHANNELS)
    eg.segment("in/a.ome.tif", "both/treated", CHANNELS)
    assert len({s.name for s in eg.load_cells(["both/control", "both/treated"]).observations}) == 4
    assert {s.condition for s in eg.load_cells("both").observations} == {"control", "treated"}


def test_labels_from_elsewhere_take_the_place_of_ours():
    segment()
    Path("masks").mkdir()
    labels = tifffile.imread("out/a.nuclei.tif")
    Image.fromarray(labels * 7).save("masks/a.ome_cp_masks.png")
    tifffile.imwrite("masks/b_Simple Segmentation.tif", 2 - (labels > 0).astype(np.uint8))
    segment(nuclei="masks")
    assert [int(r["cell"]) for r in rows()] == [7, 14, 21, 1, 2, 3]
    assert "another program" in Path("out/methods.txt").read_text("utf-8")


def test_a_grey_picture_without_a_pixel_size_is_measured_in_pixels():
    stain = tifffile.imread("in/b.tif")[0].clip(0, 255).astype(np.uint8)
    Image.fromarray(stain).convert("RGB").save("grey.png")
    (field,) = eg.segment("grey.png", "out").fields
    assert "in-pixels" in [note.code for note in field.findings.notes]
    assert max(float(r["semi_axis_1_px"]) for r in rows()) == pytest.approx(15, abs=1)
    with pytest.raises(eg.InputError, match="only nuclei were segmented"):
        eg.load_cells("out")


def test_decisions_can_be_made_undone_and_saved():
    batch = segment()
    good, cut = (
        next(n.label for n in batch.fields[0].findings.nuclei if n.kept == k) for k in (1, 0)
    )
    changed = records.decided(batch, {("a", good): False, ("a", cut): True})
    assert counts.counts(changed)[0].left_out == {"by hand": 1, "border": 1}
    assert not records.decided(changed, {("a", good): None, ("a", cut): False}).decisions
    folder.save(changed, "out")
    assert folder.read("out").decisions == changed.decisions
    painted = {int(r["cell"]) for r in rows("territories") if r["image"] == "a"}
    assert cut in painted and good not in painted
    with pytest.raises(eg.InputError, match="no nucleus 99"):
        records.decided(batch, {("a", 99): True})


def test_kept_as_edited_by_hand_counts_and_outlasts_other_runs():
    segment()
    edit(lambda table: [r | {"kept": "No "} if r["image"] == "a" else r for r in table[::-1]], ";")
    assert len(eg.load_cells("out")) == 2
    assert len(segment(sensitivity=1.2).decisions) == 2  # the same nuclei
    assert {r["image"] for r in rows("territories")} == {"b"}
    other = segment(voxel_size=0.41)
    assert not other.decisions and "idle-review" in [note.code for note in other.notes]
    assert len(segment().decisions) == 2
    edit(lambda table: [r | {"remark": "mine"} for r in table])
    with pytest.raises(eg.InputError, match="has been changed"):
        segment()
    edit(lambda table: [table[0] | {"kept": "perhaps"}])
    with pytest.raises(eg.InputError, match="line 2: kept must be yes or no"):
        eg.load_cells("out")


@pytest.mark.parametrize("name", ["batch.json", "fields/a.npz"])
def test_a_damaged_folder_is_refused_and_can_be_mended(name):
    segment()
    Path("out", name).write_bytes(Path("out", name).read_bytes()[:200])
    with pytest.raises(eg.InputError, match="is damaged"):
        eg.load_cells("out")
    segment(overwrite=True)
    assert len(eg.load_cells("out")) == 4


def with_losses(batch, shares, random):
    """A field of 100 nuclei for each replicate, of which about that share is in a clump."""
    field, fields = batch.fields[0], []
    for condition, own in shares.items():
        for k, lost in enumerate(random.binomial(100, own)):
            one = field.findings.nuclei[0]
            nuclei = [
                replace(one, label=n, reason=Reason.CLUMP if n < lost else None) for n in range(100)
            ]
            findings = replace(field.findings, nuclei=nuclei, territories=(), chromosomes=())
            place = Place(condition, str(k))
            fields.append(replace(field, name=f"{condition}{k}", place=place, findings=findings))
    return replace(batch, fields=tuple(fields))


def test_uneven_losses_are_judged_over_replicates():
    batch, random = segment("in/b.tif"), np.random.default_rng(0)
    (found,) = counts.imbalances(with_losses(batch, {"a": [0.05] * 3, "b": [0.4] * 3}, random))
    assert (found.reason, found.unit) == ("clump", "replicates")
    # Coverslips differ far more than counts would, and the conditions do not.
    alike = ({name: random.beta(3, 9, 3) for name in "ab"} for _ in range(100))
    assert sum(bool(counts.imbalances(with_losses(batch, each, random))) for each in alike) <= 10


def test_a_fault_in_one_field_spares_the_others(monkeypatch):
    real = work.do
    monkeypatch.setattr(work, "do", lambda job: real(job) if job.name == "b" else 1 / 0)
    batch = segment()
    assert len(batch.fields) == 1 and "a.ome.tif" in batch.failures[0]


def test_segment_takes_every_option_that_its_messages_advise():
    package, flags = Path(eg.__file__).parent, build_parser()[1]["segment"]._option_string_actions
    paths = [p for name in ("batches", "formats/raw") for p in (package / name).glob("*.py")]
    advised = {
        f"--{each.arg.replace('_', '-')}"
        for path in paths
        if path.name != "cells.py"  # which speaks to those who read the folder
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Note", "InputError")
        for each in node.keywords
        if each.arg
    }
    assert len(advised) > 4 and advised <= flags.keys()
