"""A Hi-C map in the window: opened, shown beside the model, fitted to, and kept."""

from itertools import combinations

import numpy as np
from test_many_cells import answered, many_of, press, sample

import ellipsoid_gui as eg
from ellipsoid_gui.formats.native import project_file
from ellipsoid_gui.formats.opening import Source
from ellipsoid_gui.studies import fitting


def write_map(path):
    names, contacts = [*map(str, range(1, 23)), "X"], np.zeros((23, 23), int)
    for i, j in combinations(range(23), 2):
        contacts[i, j] = contacts[j, i] = 50_000 + 100 * (i - 11) * (j - 11)
    lines = [["chromosome", *names], *([n, *r] for n, r in zip(names, contacts, strict=True))]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    return path


def test_a_map_is_opened_fitted_to_stopped_and_kept(open_app, tmp_path, monkeypatch):
    app = open_app(eg.preset("fibroblast"))
    many, populations = many_of(app, 40), app.window.populations
    app.window.open_dropped([write_map(tmp_path / "map.csv")])
    app.wait(lambda: populations.recipe.hic is not None)
    assert "Against map.csv" in sample(app)
    app.choose(many.results.pair[0], "21")
    answered(app)
    app.choose(many.results.plot.ways, "Next to the chosen one")
    assert "next to 21" in answered(app)

    many.form.fit.click()
    press(app, many.listing.buttons["run"])
    app.wait(lambda: "Fitting to the Hi-C map" in many.status())
    press(app, many.listing.buttons["stop"])
    answered(app)
    assert not populations.current.cells and "has not ended" in many.advice.label.text()

    monkeypatch.setattr(fitting, "ROUNDS", ((1, 1.0),))
    monkeypatch.setattr(fitting, "BLOCK", 10)
    press(app, many.advice.go_on)
    assert "no prediction" in answered(app)
    monkeypatch.setattr(fitting, "fit", None)
    sample(app)
    assert [row.cells for row in populations.rows] == [40, 80]

    project_file.save(app.window.documents.project, tmp_path / "a.ellipsoid")
    assert Source.of_file(tmp_path / "a.ellipsoid").project.recipe == populations.recipe
    assert eg.load_cells(tmp_path / "a.ellipsoid", population=2).fitted_to == "map.csv"
