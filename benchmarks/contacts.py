"""The fit to a Hi-C map: agreement, pairs left out, planted attractions, and its cost.

`imr90` and `left_out` read contacts/ and radial/ in $ELLIPSOID_GUI_TEST_DATA. Times are the
process's, on one thread.
"""

import os
import tempfile
import time
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from common import eg, main, row, table, target

import numpy as np  # isort: skip  # after `common`, which sets its threads

from ellipsoid_gui.formats import opening
from ellipsoid_gui.formats.contacts.maps import ContactMap
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.populations import enrichment, neighbours
from ellipsoid_gui.populations.correlation import spearman
from ellipsoid_gui.populations.hic import Agreement, HiC
from ellipsoid_gui.populations.planning import is_sex_chromosome
from ellipsoid_gui.sampling.model import Sampling
from ellipsoid_gui.studies import fitting
from ellipsoid_gui.studies.folder import Study
from ellipsoid_gui.studies.runner import run_studies
from ellipsoid_gui.studies.summary import summarise

FIBROBLAST = eg.preset("fibroblast")
NAMES = FIBROBLAST.problem.chromosomes.names
UPPER = np.triu_indices(len(NAMES), 1)
AUTOSOMAL = np.array([not any(map(is_sex_chromosome, pair)) for pair in combinations(NAMES, 2)])


def _data(*names):
    return Path(os.environ["ELLIPSOID_GUI_TEST_DATA"]).joinpath(*names)


def _plan(cells, seed, **model):
    return eg.Plan(FIBROBLAST.with_settings(seed=seed), cells, sampling=Sampling(**model))


def _drawn(plan):
    """The neighbours, the radial positions as Payne et al. saw them, and the seconds to sample."""
    with tempfile.TemporaryDirectory() as folder, Study.create(plan, folder) as study:
        began = time.process_time()
        list(run_studies([study], 1))
        results = summarise(study).results
        seconds = time.process_time() - began
        radial = results.means(Quantity.MATERIAL_PROJECTED).mean
        return neighbours.of(study.population()), radial, seconds


def _fitted(plan, hidden=None):
    """The plan with its attractions, and the seconds that they took."""
    began, wanted = time.process_time(), fitting.target_of(plan)
    if hidden is not None:
        wanted = replace(wanted, fitted=wanted.fitted & ~hidden)
    *_, (_, attractions) = fitting.fit(plan, wanted)
    return fitting.with_attractions(plan, attractions), time.process_time() - began


def _rho(radial):
    values = opening.read_values(_data("radial", "payne2021_fibroblast_radial.tsv"))
    measured = values.of_names(next(iter(values.columns)), NAMES)
    return spearman(radial[~np.isnan(measured)], measured[~np.isnan(measured)]).rho


def _r(x, y):
    return np.corrcoef(x, y)[0, 1]


def imr90(cells=4000, seed=1):
    hic = HiC.read(_data("contacts", "imr90_by_chromosome.tsv"))
    plan, fit_seconds = _fitted(_plan(cells, seed, hic=hic.saved()))
    table(f"{cells:,} fresh cells", "r with IMR90", "Size alone", "Slope", "ρ with Payne's", "s")
    found = {"No fit": _drawn(_plan(cells, seed)), "Fitted": _drawn(plan)}
    for title, (near, radial, seconds) in found.items():
        agreement, rho = Agreement.of(near, hic), _rho(radial)
        logs = (np.log(each[UPPER][AUTOSOMAL]) for each in (agreement.measured, near.enrichment))
        numbers = agreement.r, agreement.r_of_size, np.polyfit(*logs, 1)[0], rho
        row(title, *(f"{x:.3f}" for x in numbers), f"{seconds:.1f}")
    times = fit_seconds / (found["No fit"][2] * 2000 / cells)
    table("r ≥ 0.9", "ρ ≥ 0.8", "The fit", "Over 2,000 cells with no fit", "At most 10")
    met = target("agreement", agreement.r >= 0.9), target("radial order", rho >= 0.8)
    row(*met, f"{fit_seconds:.1f} s", f"{times:.1f}", target("time", times <= 10))


def left_out(cells=4000, seed=1, fits=1):
    """A random third of the pairs is hidden from a fit, and then measured in its cells."""
    hic = HiC.read(_data("contacts", "imr90_by_chromosome.tsv"))
    measured = np.log(hic.for_chromosomes(NAMES)[UPPER][AUTOSOMAL])
    plain = _drawn(_plan(cells, seed))[0]
    autosomes = [not is_sex_chromosome(name) for name in NAMES]
    size = enrichment.by_size(plain.volumes[autosomes])[np.triu_indices(sum(autosomes), 1)]
    table("Seed", "Pairs of autosomes left out", "Their r", "With no fit", "Size alone")
    for own in range(seed, seed + fits):
        hidden = np.random.default_rng(own).permutation(len(AUTOSOMAL)) % 3 == 0
        fitted = _drawn(_fitted(_plan(cells, own, hic=hic.saved()), hidden)[0])[0]
        each = fitted.logs.mean[UPPER][AUTOSOMAL], plain.logs.mean[UPPER][AUTOSOMAL], size
        chosen = hidden[AUTOSOMAL]
        row(own, chosen.sum(), *(f"{_r(x[chosen], measured[chosen]):.3f}" for x in each))


def planted(cells=4000, seed=1):
    """Six pairs attract and six repel, at random. The map is that of cells made with them."""
    random, truth = np.random.default_rng(seed), np.zeros(len(AUTOSOMAL))
    chosen = random.choice(np.flatnonzero(AUTOSOMAL), 12, replace=False)
    truth[chosen] = np.repeat([0.3, -0.3], 6)
    pairs, given = list(combinations(NAMES, 2)), {}
    for k in chosen:
        given.setdefault(pairs[k][0], {})[pairs[k][1]] = truth[k]
    made = _drawn(_plan(cells, seed + 100, tables={"attractions": given}))[0]
    hic = HiC.of(ContactMap("made up", tuple(NAMES), np.nan_to_num(made.observed)))
    fitted = fitting.attractions_of(_fitted(_plan(cells, seed, hic=hic.saved()))[0])
    found = np.array([fitted.get(a, {}).get(b, 0.0) for a, b in pairs])
    signed, rest = (found * np.sign(truth))[chosen], found[AUTOSOMAL & (truth == 0)]
    strongest = np.argsort(-np.abs(found * AUTOSOMAL))[: len(chosen)]
    table("Planted", "Found", "SD of the others", "Among the 12 strongest", "r", "Recovered")
    row(
        "±0.3",
        f"{signed.mean():.2f} ({signed.min():.2f} to {signed.max():.2f})",
        f"{rest.std():.3f}",
        len(set(strongest) & set(chosen)),
        f"{_r(found[AUTOSOMAL], truth[AUTOSOMAL]):.2f}",
        target("planted", signed.min() > 2 * rest.std() and abs(signed.mean() - 0.3) < 0.1),
    )


if __name__ == "__main__":
    main(imr90, left_out, planted)
