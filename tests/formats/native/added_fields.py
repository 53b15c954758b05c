"""Run by test_schemas: adds a line for each kind of field to the source, and follows each."""

import json
import pickle
import re
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from importlib.machinery import SourceFileLoader
from pathlib import Path

import numpy as np
import pytest

from ellipsoid_gui.base.arrays import Floats, Ints
from ellipsoid_gui.base.errors import InputError
from ellipsoid_gui.base.schema import Amount


@dataclass(frozen=True)
class Nested:
    steps: int = 3
    heat: Amount = 1.0


@dataclass(frozen=True)
class Bits:
    bits: bytes

    def to_text(self):
        return self.bits.hex()

    @classmethod
    def from_text(cls, text):
        if not re.fullmatch("([0-9a-f]{2})*", text):
            raise InputError("holds no voxels")
        return cls(bytes.fromhex(text))


@dataclass(frozen=True, eq=False)
class Cloud:
    title: str
    points: Floats
    owners: Ints


LINES = {
    "Body": ["new_pull: Amount | None = None", "new_mark: bool = False"],
    "Container": ["new_mask: Bits | None = None"],
    "Settings": [
        "new_nested: Nested = Nested()",
        "new_weights: Mapping[str, float] = field(default_factory=dict)",
    ],
    "Look": ["new_labels: tuple[tuple[int, str], ...] = ()", "new_size: float = 1.0"],
    "Project": ["new_clouds: tuple[Cloud, ...] = ()"],
}
NEEDED = {"Amount": Amount, "Bits": Bits, "Nested": Nested, "Cloud": Cloud}
NEEDED |= {"Mapping": Mapping, "field": field}
unchanged = SourceFileLoader.exec_module


def with_lines(loader, module):
    edited = r"ellipsoid_gui\..*\.(body|container|settings|look|document)"
    if not re.fullmatch(edited, module.__name__):
        return unchanged(loader, module)
    source = loader.get_source(module.__name__)
    for name, lines in LINES.items():
        added = "".join(f"    {line}\n" for line in lines)
        source = re.sub(rf"(?s)(\nclass {name}:.*?\n)(\n    (def |@))", rf"\1{added}\2", source)
    vars(module).update(NEEDED)
    return exec(compile(source, loader.path, "exec"), vars(module))


def assert_same(new, old, but=()):
    for each in fields(old):
        if each.name not in but:
            assert getattr(new, each.name) == getattr(old, each.name), each.name


def main(folder):
    SourceFileLoader.exec_module = with_lines
    import ellipsoid_gui as eg
    from ellipsoid_gui.analysis import fits
    from ellipsoid_gui.formats.native import configuration, project_file
    from ellipsoid_gui.model.genome import human, karyotype
    from ellipsoid_gui.model.history import History
    from ellipsoid_gui.model.look import Look
    from ellipsoid_gui.model.measurements import Measurement
    from ellipsoid_gui.project.document import Project
    from ellipsoid_gui.solver.units import Units

    bodies = (
        eg.Body("1a", (3, 2, 1), "1", color="#102030", new_pull=0.0, new_mark=True),
        eg.Body("1b", (3, 2, 1), "1", color="#102030", new_pull=0.0, new_mark=True),
        eg.Body("2a", (2, 2, 1), "2", new_pull=2.5),
        eg.Body("2b", (2, 2, 1), "2"),
    )
    problem = eg.Problem(eg.Container((9, 8, 7), new_mask=Bits(b"\x01\xff")), bodies)
    settings = eg.Settings(new_nested=Nested(5, 0.5), new_weights={"X": 1.5, "chr2": 2})
    cell = eg.Configuration(problem, settings)
    start = History(cell).start
    look = Look(new_labels=[[1, "Aa"], (0, "b")], new_size=2)
    cloud = Cloud("Aa", np.arange(6.0).reshape(2, 3).T, np.arange(3))
    made = Project(History(cell), look, new_clouds=(cloud, replace(cloud, title="b")))

    notes = configuration.save(replace(cell, placement=start), folder / "a.json")
    notes += project_file.save(made.showing(History(cell)), folder / "a.ellipsoid")
    opened = project_file.decode((folder / "a.ellipsoid").read_bytes(), notes)
    copies = [
        configuration.decode((folder / "a.json").read_bytes(), notes),
        opened.history.configuration,
        Units(cell).scaled,
        pickle.loads(pickle.dumps(cell)),  # as a study hands it to its workers
        cell.with_settings(**asdict(settings)),
        cell.with_container(problem.container.resized(5000)),
    ]
    assert notes == []
    assert {copy.settings for copy in copies} == {settings}
    drawn = human.drawn(problem, 1)
    problems = [copy.problem for copy in copies] + [drawn, human.undrawn(drawn)]
    for each in (problem, drawn):
        edited = karyotype.Changes(scale=1.1).applied(karyotype.karyotype_of(each.bodies))
        problems.append(karyotype.with_karyotype(each, edited, 1))
    for each in problems:
        assert_same(each.container, problem.container, but=["semi_axes"])
    measured = fits.measured_cell(bodies, Measurement(start), fits.joint_moments(start), "µm", None)
    for each in (*problems, measured.problem):
        for new, old in zip(each.bodies, bodies, strict=True):
            assert_same(new, old, but=["semi_axes", "mean_semi_axes"])
    assert_same(opened, made, but=["history", "values", "new_clouds"])
    assert_same(opened.look.for_other_bodies(), look)
    for new, old in zip(opened.new_clouds, made.new_clouds, strict=True):
        for each in fields(Cloud):
            values = getattr(new, each.name), getattr(old, each.name)
            np.testing.assert_array_equal(*values, strict=True)

    saved = json.loads((folder / "a.json").read_bytes())
    for change, message in [
        ({"container": saved["container"] | {"new_mask": "?"}}, "container: new_mask: holds no"),
        ({"bodies": [saved["bodies"][0] | {"new_pull": -1}]}, "1a.*new_pull must be a number"),
        ({"settings": {"new_nested": {"step": 1}}}, 'new_nested: .*did you mean "steps"'),
        ({"settings": {"new_weights": {"X": "a"}}}, "new_weights: 'X' must be a number"),
    ]:
        with pytest.raises(InputError, match=message):
            configuration.from_document(saved | change)
    with pytest.raises(InputError, match="new_mark must be true or false"):
        replace(bodies[0], new_mark="yes")
    with pytest.raises(InputError, match="but for letter case"):
        eg.Settings(new_weights={"X": 1, "x": 2})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
