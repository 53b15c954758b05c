"""What was left out in each condition, and whether the conditions differ in that."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

import numpy as np

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.base.notes import Note
from ellipsoid_gui.batches.records import Batch, FieldRecord
from ellipsoid_gui.report.experiments.segment_text import NO_SIGNAL, Account, Count, Imbalance

_LEVEL = 0.05
_MATTERS = 0.05  # the least difference between two shares that is worth a warning


def _losses(fields: Sequence[FieldRecord]) -> Counter[str]:
    """Nuclei by the reason why no test sees them; "" for those that it does."""
    return Counter(
        field.reason(nucleus)
        or NO_SIGNAL * bool(field.findings.chromosomes and not field.findings.copies[nucleus.label])
        for field in fields
        for nucleus in field.findings.nuclei
    )


def _by_condition(batch: Batch) -> dict[str, list[FieldRecord]]:
    found: dict[str, list[FieldRecord]] = {}
    for field in batch.fields:
        found.setdefault(field.place.condition, []).append(field)
    return found


def counts(batch: Batch) -> list[Count]:
    """For each condition, its nuclei and those left out, by reason."""
    found = []
    for condition, fields in _by_condition(batch).items():
        losses, replicates = _losses(fields), {each.place.replicate for each in fields} - {""}
        total, blank, _ = losses.total(), losses.pop(NO_SIGNAL, 0), losses.pop("", 0)
        left_out = dict(losses.most_common())
        found.append(Count(condition, len(replicates), len(fields), total, left_out, blank))
    return found


def imbalances(batch: Batch) -> list[Imbalance]:
    """The reasons, and "" for all together, that take more of one condition than of another.

    Nuclei of one replicate share a coverslip, so replicates are the units where there are several;
    otherwise fields, and only then nuclei. Each p is multiplied by the number of tests.
    """
    groups = {c: own for c, own in _by_condition(batch).items() if _losses(own)}
    if len(groups) < 2:
        return []
    for unit in ("replicates", "fields", "nuclei"):
        parts = [_parts(own, unit) for own in groups.values()]
        if sum(map(len, parts)) > len(parts):
            break
    reasons = sorted({reason for own in parts for each in own for reason in each} - {""})
    tested, found = [""] * (len(reasons) > 1) + reasons, []
    totals = [np.array([each.total() for each in own], float) for own in parts]
    for reason in tested:
        lost = [np.array([each[reason] for each in own], float) for own in parts]
        lost = lost if reason else [n - seen for n, seen in zip(totals, lost, strict=True)]
        shares = [float(k.sum() / n.sum()) for k, n in zip(lost, totals, strict=True)]
        if max(shares) - min(shares) >= _MATTERS and (p := len(tested) * _p(lost, totals)) < _LEVEL:
            found.append(Imbalance(reason, dict(zip(groups, shares, strict=True)), p, unit))
    return found


def _parts(fields: Sequence[FieldRecord], unit: str) -> list[Counter[str]]:
    parts: dict[str, list[FieldRecord]] = {}
    for field in fields:
        key = {"replicates": field.place.replicate, "fields": field.name}.get(unit, "")
        parts.setdefault(key, []).append(field)
    return list(filter(None, map(_losses, parts.values())))


def _p(lost: Sequence[Floats], totals: Sequence[Floats]) -> float:
    """An F test of equal shares, with each condition's units as its sample.

    On the scale of arcsin √share, a count of n has the variance 1/(4n). The variance among units
    is taken to be no less than that, so that a few units that happen to agree prove nothing.
    """
    from scipy import stats

    angles = [
        np.arcsin(np.sqrt((k + 3 / 8) / (n + 3 / 4))) for k, n in zip(lost, totals, strict=True)
    ]
    every = np.concatenate(angles)
    groups, spare = len(angles), len(every) - len(angles)
    between = sum(len(own) * (own.mean() - every.mean()) ** 2 for own in angles)
    least = float(np.mean(1 / (4 * np.concatenate(totals) + 2)))
    if not spare:
        return float(stats.chi2.sf(between / least, groups - 1))
    within = sum(((own - own.mean()) ** 2).sum() for own in angles) / spare
    return float(stats.f.sf(between / (groups - 1) / max(within, least), groups - 1, spare))


def account(batch: Batch) -> Account:
    """The facts that `report.segment_text` puts into words."""
    findings = [field.findings for field in batch.fields]
    copies = [c for f in batch.fields for n in f.kept for c in f.findings.copies[n.label]]
    chromosomes = dict.fromkeys(name for each in findings for name in each.chromosomes)
    diameters: dict[str, list[float]] = {}
    remarks: dict[Note, list[str]] = {}
    for field in batch.fields:
        if field.findings.diameter:
            diameters.setdefault(field.findings.units, []).append(field.findings.diameter)
        for note in field.findings.notes:
            remarks.setdefault(note, []).append(field.name)
    decisions = Counter(batch.decisions.values())
    return Account(
        version=batch.version,
        command=batch.command,
        settings=batch.settings,
        own_nuclei=batch.own_nuclei,
        grids=Counter((len(each.shape), each.voxel_size) for each in findings),
        diameters={units: median(own) for units, own in diameters.items()},
        counts=counts(batch),
        imbalances=imbalances(batch),
        copies={name: sum(each.chromosome == name for each in copies) for name in chromosomes},
        touching=sum(each.touching for each in copies),
        merged=sum(each.merged for each in copies),
        kept_by_hand=decisions[True],
        dropped_by_hand=decisions[False],
        remarks=remarks,
        failures=batch.failures,
        waiting=batch.waiting,
    )
