"""What is known of the chromosomes of human and mouse: GC content, and nucleolar organisers.

GC is the mean over 20 kb windows of hg19 and mm10, from the UCSC Genome Browser's sequences as
tabulated in Dip-C (Tan et al. 2018). The organisers are UCSC's `stalk` bands.
GC is known for whole chromosomes only, so each part of a derivative has that of its chromosome.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ellipsoid_gui.base.arrays import Mask
from ellipsoid_gui.base.errors import InputError, quoted
from ellipsoid_gui.model.chromosomes import Part, name_key
from ellipsoid_gui.model.genome import human
from ellipsoid_gui.model.genome.iscn import bands
from ellipsoid_gui.model.genome.organisms import ORGANISMS
from ellipsoid_gui.model.problem import Problem

_SAME_SIZE = 0.07  # builds of one genome, and drawn volumes, differ by less
_MOST = 0.8


@dataclass(frozen=True, eq=False)
class Genome:
    name: str
    sizes: Mapping[str, float]
    gc: Mapping[str, float]
    organisers: tuple[str, ...] = ()


GENOMES = {
    "human": Genome(
        "human",
        human.VOLUMES,
        {
            "1": 0.41752, "2": 0.40246, "3": 0.39695, "4": 0.38250, "5": 0.39518, "6": 0.39613,
            "7": 0.40759, "8": 0.40186, "9": 0.41314, "10": 0.41587, "11": 0.41567, "12": 0.40820,
            "13": 0.38539, "14": 0.40887, "15": 0.42201, "16": 0.44789, "17": 0.45541,
            "18": 0.39785, "19": 0.48357, "20": 0.44139, "21": 0.40849, "22": 0.47980,
            "X": 0.39511, "Y": 0.39144,
        },
        ("13", "14", "15", "21", "22"),
    ),
    "mouse": Genome(
        "mouse",
        ORGANISMS["mouse"].base_pairs,
        {
            "1": 0.41150, "2": 0.42082, "3": 0.40452, "4": 0.42293, "5": 0.42538, "6": 0.41417,
            "7": 0.43055, "8": 0.42370, "9": 0.42703, "10": 0.41404, "11": 0.43813, "12": 0.41737,
            "13": 0.41624, "14": 0.41163, "15": 0.41958, "16": 0.40938, "17": 0.42697,
            "18": 0.41442, "19": 0.42729, "X": 0.39266, "Y": 0.38884,
        },
    ),
}  # fmt: skip


def genome_of(problem: Problem) -> Genome | None:
    """The built-in genome whose names and relative sizes most chromosomes have, even if edited."""
    if any(body.iscn or body.parts for body in problem.bodies):
        return GENOMES["human"]
    keys = (name_key(body.chromosome) for body in problem.bodies)
    volumes = dict(zip(keys, problem.volumes, strict=True))
    for genome in GENOMES.values():
        shared = [name for name in genome.sizes if name_key(name) in volumes]
        ratios = np.log([volumes[name_key(name)] / genome.sizes[name] for name in shared] or [1])
        alike = (np.abs(ratios - np.median(ratios)) < _SAME_SIZE).sum()
        if alike >= _MOST * max(len(genome.sizes), len(volumes)):
            return genome
    return None


def usually_organises(chromosome: str, parts: Sequence[Part], usual: Sequence[str]) -> bool:
    """Whether a chromosome is a `usual` organiser; or a derivative has the stalk of one."""
    if parts:
        return any(part.chromosome in usual and bands.has_organiser(part) for part in parts)
    return name_key(chromosome) in usual


def organisers(problem: Problem, genome: Genome | None) -> Mask:
    """Which bodies organise nucleoli: as each is marked, or else as in the genome."""
    usual = genome.organisers if genome else ()
    return np.array(
        [
            usually_organises(body.chromosome, body.parts, usual)
            if body.organiser is None
            else body.organiser
            for body in problem.bodies
        ]
    )


def with_organisers(problem: Problem, names: Sequence[str]) -> Problem:
    """The problem in which these chromosomes organise nucleoli, and no others."""
    keys = [name_key(body.chromosome) for body in problem.bodies]
    for name in names:
        if name_key(name) not in keys:
            raise InputError(f"there is no chromosome {quoted(name)} to organise a nucleolus")
    chosen = set(map(name_key, names))
    marked = (replace(b, organiser=k in chosen) for b, k in zip(problem.bodies, keys, strict=True))
    return replace(problem, bodies=tuple(marked))
