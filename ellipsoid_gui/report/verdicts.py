"""What a test of measured cells means, and what it does not."""

import numpy as np

from ellipsoid_gui.base.errors import some
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.populations.differences import LEVEL, Difference
from ellipsoid_gui.report.population_text import interval
from ellipsoid_gui.sampling.model import Model

_WORDS = {  # for a difference below zero, and above
    Topic.HOMOLOGS: ("Homologs closer together", "Homologs further apart"),
    Topic.PAIRS: ("Closer together", "Further apart"),
}
_SUBJECTS = {  # one, and several
    Topic.POSITION: ("value for chromosome", "chromosomes"),
    Topic.HOMOLOGS: ("distance between the homologs of", "distances between homologs"),
    Topic.PAIRS: ("distance between", "distances between two chromosomes"),
    Topic.ORDER: ("gap between the positions of", "gaps between two chromosomes' positions"),
}
_FEW = 4


def finding(comparison: Comparison, topic: Topic = Topic.POSITION) -> str:
    found, radial = comparison.topics[topic], comparison.quantity.is_radial
    d, labels, tested = found.difference, found.labels, np.isfinite(found.p)
    if not tested.any():
        return f"There are too few cells to test the {_SUBJECTS[topic][1]}."
    count = int(found.found.sum())
    if len(labels) == 1:
        verb = "differs" if count else "cannot be told"
        lead = f"The {_SUBJECTS[topic][0]} {labels[0]} {verb} from {comparison.against}:"
        return f"{lead} {_numbers(found, 0)}"
    text = (
        f"{count or 'None'} of {tested.sum()} {_SUBJECTS[topic][1]} "
        f"{'differ' if count > 1 else 'differs'} from {comparison.against} (q < {LEVEL})."
    )
    words = ("Further in", "Further out") if radial else ("Lower", "Higher")
    if topic is Topic.ORDER:
        lead = "Beside the second, the first is"
        words = (f"{lead} {words[0].lower()} than that", f"{lead} {words[1].lower()} than that")
    for side, word in zip((d.mean < 0, d.mean > 0), _WORDS.get(topic, words), strict=True):
        if names := [labels[k] for k in np.flatnonzero(found.found & side)]:
            text += f" {word}: {some(names, 24)}."
    k = int(np.nanargmin(found.p))
    which = "clearest" if count else "nearest to a difference"
    return f"{text} The {which} is {labels[k]}: {_numbers(found, k)}"


def _numbers(found: Difference, k: int) -> str:
    return (
        f"{found.a.mean[k]:.3f} against {found.b.mean[k]:.3f} in {found.a.count[k]:,.0f} "
        f"cell{'' if found.a.count[k] == 1 else 's'}, a difference of "
        f"{interval(found.difference[k], '+.3f', found.units)}, q = {found.q[k]:.2g}."
    )


def _still_possible(found: Difference) -> str:
    """The far ends of the intervals."""
    d, tested = found.difference, np.flatnonzero(np.isfinite(found.p))
    if not len(tested):
        return "a difference of any size could be missed"
    ends = (np.abs(d.mean) + d.margin)[tested]
    most, usual = (f"{end:.2g} {found.units}".strip() for end in (ends.max(), np.median(ends)))
    text = f"a difference of up to {most} could be missed"
    if len(tested) > _FEW:  # one that few cells have would speak for all
        text += f" for {found.labels[tested[ends.argmax()]]}, and of up to {usual} for half of them"
    return text


def meaning(comparison: Comparison, topic: Topic = Topic.POSITION) -> str:
    found = comparison.topics[topic]
    if not found.found.any():
        text = f"This does not show that they are alike: {_still_possible(found)}."
    elif not comparison.is_to_model:
        text = "So the groups differ. This does not say why: their nuclei may differ in shape."
    elif comparison.model is Model.CROWDING:
        text = (
            "So size and crowding, as modelled, do not explain these cells. This does not say what "
            "does: territories of other shapes, or a bias in detection, would also show here."
        )
    else:
        text = "So this model does not explain these cells. This does not say which part is wrong."
    first = next(iter(comparison.population)).observation
    if topic is Topic.POSITION and first is not None and first.fitted:
        text += " With fitted nuclei, a shift of all chromosomes together cannot be seen."
    return f"{text} Cells count as independent, so repeat it in another culture."


def lines(comparison: Comparison) -> list[str]:
    """All topics. The first gets its meaning."""
    first, *rest = (finding(comparison, topic) for topic in comparison.topics)
    return [f"{comparison.quantity.label}: {first}", meaning(comparison), *rest]
