"""A cell called by its karyotype, as a cytogeneticist writes it: Human, 47,XY,+21."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ellipsoid_gui.model.chromosomes import short_name
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.genome.iscn.complement import named_after
from ellipsoid_gui.model.genome.organisms import ORGANISMS, diploid
from ellipsoid_gui.model.problem import Body, Problem

_MOST_CHANGES = 6  # that are spelt out


def title(bodies: Sequence[Body]) -> str:
    """A cell's karyotype as it was written, or by gains and losses from the commonest number."""
    return ", ".join(organism_and_karyotype(bodies))


def organism_and_karyotype(bodies: Sequence[Body]) -> tuple[str, str]:
    """The two parts of a cell's `title`, such as "Human" and "47,XY,+21"."""
    if found := human.iscn_of(bodies):
        items = found.clone.split(",")
        if len(items) > 2 + _MOST_CHANGES:
            items[2 + _MOST_CHANGES :] = ["…"]
        return "Human", ",".join(items)
    copies = copies_of(bodies)
    organism, names = _organism(bodies) or ("Custom", list(copies))
    chromosomes = [karyotype.Chromosome(name, (1, 1, 1), copies[name]) for name in names]
    first, second = karyotype.sex_chromosomes(chromosomes)
    sex = [names[k] for k in first + second]
    autosomes = {name: copies[name] for name in names if name not in sex}
    ploidy = max(Counter(autosomes.values()).items(), key=lambda each: each[1], default=(2, 0))[0]
    changes = [
        f"{'+' if count > ploidy else '−'}{short_name(name)}"
        for name, count in autosomes.items()
        for _ in range(abs(count - ploidy))
    ]
    changes += derivatives(bodies)
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES:] = ["…"]
    normal = Counter(body.chromosome for body in bodies)
    letters = "".join(short_name(name) * normal[name] for name in sex)
    if letters:
        return organism, ",".join([str(len(bodies)), letters, *changes])
    return organism, ", ".join([f"{len(bodies):,} territories", *changes])


def copies_of(bodies: Sequence[Body]) -> Counter[str]:
    """The copies of each chromosome. A derivative counts for those that it is named after."""
    return Counter(
        name
        for body in bodies
        for name in (named_after(body.chromosome) if body.parts else [body.chromosome])
    )


def derivatives(bodies: Sequence[Body]) -> list[str]:
    """The rearranged chromosomes and markers, such as der(22)×2."""
    copies = Counter(body.chromosome for body in bodies if body.parts)
    return [name if count == 1 else f"{name}×{count}" for name, count in copies.items()]


def shape_title(bodies: Sequence[Body]) -> str:
    """The shape of the territories in a few words, such as measured shape or axes 3:2:1."""
    if (ratios := human.common_ratios(bodies)) is None:
        return "own shapes"
    if name := human.shape_name(ratios):
        return {"paper": "paper's shape", "round": "round territories"}.get(name, f"{name} shape")
    return f"axes {':'.join(f'{ratio:.3g}' for ratio in ratios)}"


def _organism(bodies: Sequence[Body]) -> tuple[str, list[str]] | None:
    """The built-in organism with these chromosomes, by name and mean size; and all its names."""
    known = {"Human": human.territories(human.Sex.XY)} | {
        each.title.partition(",")[0]: karyotype.bodies_of(diploid(each.base_pairs))
        for each in ORGANISMS.values()
    }
    for organism, usual in known.items():
        sizes = {str(body.group): np.prod(body.semi_axes) for body in usual}
        if all(
            np.isclose(np.prod(b.mean_semi_axes or b.semi_axes), sizes.get(b.chromosome, 0), atol=0)
            for b in bodies
            if not (b.parts and organism == "Human")
        ):
            return organism, list(sizes)
    return None


def nucleus_title(problem: Problem) -> str:
    """The shape of the nucleus in a word or two, such as round or flat (4:2:1)."""
    if not problem.container.is_ellipsoid:
        return problem.nucleus.title.lower()
    axes = np.sort(problem.nucleus.axes)[::-1]
    kind = "flat" if axes[-2:].min() < 0.8 * axes[-2:].max() else "long"
    proportions = ":".join(f"{float(f'{axis:.2g}'):g}" for axis in axes / axes[-1])
    return "round" if axes[0] < 1.1 * axes[-1] else f"{kind} ({proportions})"
