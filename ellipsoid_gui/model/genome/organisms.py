"""Mouse, fly and yeast. Lengths are in bp, from the UCSC Genome Browser's chrom.sizes files."""

from collections.abc import Mapping
from dataclasses import dataclass

from ellipsoid_gui.base.checks import number
from ellipsoid_gui.geometry.placement import with_volume
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome import human, karyotype
from ellipsoid_gui.model.genome.karyotype import Chromosome
from ellipsoid_gui.model.problem import Container, Problem
from ellipsoid_gui.model.settings import Settings


def diploid(base_pairs: Mapping[str, float], density: float | None = None) -> list[Chromosome]:
    """A diploid set of chromosomes from their lengths.

    Volume is length times `density`, in µm³ per Mbp. Of X and Y, or Z and W, one copy each.
    """
    density = human.UM3_PER_MBP if density is None else number(density, "the density", 1e-9, 1e9)
    chromosomes = [
        Chromosome(name, with_volume(human.AXIS_RATIOS, density * length / 1e6), 2, name)
        for name, length in base_pairs.items()
    ]
    return karyotype.with_sets(chromosomes)


@dataclass(frozen=True)
class Organism:
    title: str
    source: str  # of its nucleus
    base_pairs: Mapping[str, int]
    nucleus: Container | None = None
    homologs: bool = False

    def cell(self, seed: int) -> Configuration:
        bodies = karyotype.bodies_of(diploid(self.base_pairs))
        problem = Problem(self.nucleus or karyotype.fitting_nucleus(bodies), bodies)
        return Configuration(problem, Settings(seed=seed, homologs=self.homologs))


ORGANISMS = {
    "mouse": Organism(
        "Mouse, 40,XY",
        "Genome mm39. The nucleus has the 690 µm³ measured in blastocysts (Tsichlaki and "
        "FitzHarris 2016), and the paper's flat shape.",
        {
            "1": 195154279, "2": 181755017, "3": 159745316, "4": 156860686, "5": 151758149,
            "6": 149588044, "7": 144995196, "8": 130127694, "9": 124359700, "10": 130530862,
            "11": 121973369, "12": 120092757, "13": 120883175, "14": 125139656, "15": 104073951,
            "16": 98008968, "17": 95294699, "18": 90720763, "19": 61420004, "X": 169476592,
            "Y": 91455967,
        },
        Container(human.NUCLEUS_RATIOS["flat"]).resized(690.0),
        homologs=True,
    ),
    "fly": Organism(
        "Fruit fly, 8,XY",
        "Genome dm6, with the arms joined. The nucleus is not a measured one: it is the paper's "
        "flat nucleus, scaled to this genome.",
        {
            "2": 23513712 + 25286936, "3": 28110227 + 32079331, "4": 1348131, "X": 23542271,
            "Y": 3667352,
        },
    ),
    "yeast": Organism(
        "Budding yeast, diploid",
        "Genome sacCer3. The nucleus is a sphere 2 µm across (Oeffinger and Zenklusen 2012).",
        {
            "I": 230218, "II": 813184, "III": 316620, "IV": 1531933, "V": 576874, "VI": 270161,
            "VII": 1090940, "VIII": 562643, "IX": 439888, "X": 745751, "XI": 666816,
            "XII": 1078177, "XIII": 924431, "XIV": 784333, "XV": 1091291, "XVI": 948066,
        },
        Container((1.0, 1.0, 1.0)),
    ),
}  # fmt: skip
