"""The functions of the public API that compare populations, and test measured cells."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from ellipsoid_gui.api.many_cells import population_of, strengths_of
from ellipsoid_gui.base.checks import choice
from ellipsoid_gui.base.errors import InputError, quoted, some
from ellipsoid_gui.base.notes import advising, keyword
from ellipsoid_gui.formats.destinations import Guard
from ellipsoid_gui.formats.files import PathLike
from ellipsoid_gui.measured import comparing
from ellipsoid_gui.measured.comparing import Comparison
from ellipsoid_gui.measured.null.hypothesis import Hypothesis
from ellipsoid_gui.measured.questions import Topic
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.genome.karyotype import Changes, karyotype_of
from ellipsoid_gui.model.population import Population
from ellipsoid_gui.model.quantities import Quantity
from ellipsoid_gui.project.assumptions import Assumptions
from ellipsoid_gui.project.publishing import Typeface
from ellipsoid_gui.report.experiments import (
    comparison_tables,
    copy_table,
    experiment_methods,
    verdicts,
)
from ellipsoid_gui.sampling.model import Affinity, Model, Sampling

Rows = list[dict[str, object]]


class Tested(Comparison):
    """The result of `compare_measured`, as tables, sentences, methods and plots."""

    def rows(self, topic: str = Topic.POSITION) -> Rows:
        """The rows of comparison.csv, or of the test's file with this other name."""
        return comparison_tables.tested(self, Topic(topic))

    def tables(self) -> dict[str, Rows]:
        """The rows of each file that the command writes, by its name."""
        assert self.experiment is not None
        return comparison_tables.tables(self) | {"copies": copy_table.rows(self.experiment)}

    def sentences(self) -> list[str]:
        """Each finding in words, and what the findings assume."""
        return [advising(line, keyword) for line in verdicts.lines(self)]

    def methods(self) -> str:
        """The methods for a paper, with every count, exclusion and assumption."""
        return experiment_methods.text(self)

    def plot(
        self,
        path: PathLike,
        table: str = "",
        width: float = 89,
        *,
        font: str = "",
        font_size: float | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write the plot of a table, or else the leading one, `width` mm wide.

        `font_size` is in points at that width.
        """
        from ellipsoid_gui.rendering.figures import catalogue  # Matplotlib is slow to import
        from ellipsoid_gui.rendering.figures.style import lettered
        from ellipsoid_gui.rendering.figures.subject import Subject

        plots = catalogue.plots_of(self)
        if (plot := plots.get(table or next(iter(plots), ""))) is None:
            raise InputError(
                f"there is no plot {quoted(table)}; there are {some([*plots], 20) or 'none'}"
            )
        Guard(overwrite=overwrite).check(path)
        seed = self.hypothesis.seed if self.hypothesis else 1
        with lettered(Typeface(font, font_size)):
            figure = catalogue.for_print(plot, Subject((), comparison=self), width)
            catalogue.save(figure, path, self.population.scenario.with_settings(seed=seed))


def compare(
    a: Population | PathLike,
    b: Population | PathLike | None = None,
    *,
    chromosomes: tuple[str, str] | None = None,
    quantity: str = "radial",
    **test: Any,
) -> Rows:
    """Compare two populations, or two `chromosomes` of `a`.

    Returns the rows of comparison.csv, or for two chromosomes that of pair.csv.

    Measured cells are passed on to `compare_measured`, with any of its keywords.
    """
    wanted = choice(Quantity, quantity, "quantity")
    if isinstance(chromosomes, str):
        raise InputError('chromosomes takes two names, such as ("19", "18")')
    if chromosomes is not None and (b is not None or len(chromosomes) != 2):
        raise InputError("compare takes a second population, or two chromosomes")
    first, second = population_of(a), None if b is None else population_of(b)
    pairs = None if chromosomes is None else [(str(chromosomes[0]), str(chromosomes[1]))]
    if first.observations or (second is not None and second.observations):
        tested = compare_measured(first, second, pairs=pairs, quantity=quantity, **test)
        if pairs and Topic.ORDER not in tested.topics:
            raise InputError(f"no cell has both {pairs[0][0]} and {pairs[0][1]}")
        return tested.rows(Topic.ORDER if pairs else Topic.POSITION)
    if test:
        raise InputError(f"{some(list(test))}: only for measured cells against a model")
    found = comparing.compare(first, second, wanted, pairs)
    if pairs and not found.pairs:  # it has no partner of its size
        raise InputError(found.notes[0])
    return comparison_tables.described(found.pairs[0][1] if pairs else found.topics[Topic.POSITION])


def compare_measured(
    a: Population | PathLike,
    b: Population | PathLike | None = None,
    *,
    pairs: Sequence[tuple[str, str]] | None = None,
    quantity: str = "radial",
    seed: int = 1,
    jobs: int | None = None,
    control: str | None = None,
    paired: bool = False,
    model: str | None = None,
    assume: str | None = None,
    ratios: str | Sequence[float] | None = None,
    fill: float | tuple[float, float] | None = None,
    stiffness: float | None = None,
    thickness: float | tuple[float, float] | None = None,
    z_error: float | None = None,
    outline_error: float | None = None,
    merged: bool | None = None,
    genome: str | None = None,
    karyotype: Configuration | None = None,
    sex: str | None = None,
    ploidy: int | None = None,
    copies: Mapping[str, int] | None = None,
    iscn: str | None = None,
    scale: float | None = None,
    affinity: Mapping[str, float] | None = None,
    organisers: Sequence[str] | None = None,
    homolog_push: float | None = None,
    lamina: float | None = None,
    lamina_range: float | None = None,
    nucleoli: int | None = None,
    nucleolus_share: float | None = None,
    nucleolus_pull: float | None = None,
    **strengths: float,
) -> Tested:
    """Test measured cells against `b`, or else against a model in their own nuclei.

    Their conditions are compared too: each with the `control`, or else all with each other.
    `model` is "crowding" (the default) or "full". Its geometry spans a range, which `ratios` to
    `merged` narrow; `assume="paper"` takes one geometry alone. `genome` to `scale` say which
    chromosomes it has. The strengths of its other terms follow, as for `sample`.
    Notes come as warnings.
    """
    strengths = strengths_of(locals() | {"stiffness": None})  # which is a part of the geometry
    geometry: dict[str, Any] = {"ratios": ratios, "fill": fill, "stiffness": stiffness}
    geometry |= {"thickness": thickness, "z_error": z_error, "outline_error": outline_error}
    geometry |= {"merged": merged, "assume": assume}
    changes: dict[str, Any] = {"sex": sex, "ploidy": ploidy, "copies": copies, "scale": scale}
    changes["iscn"] = iscn
    others = {"model": model, "genome": genome, "karyotype": karyotype, "affinity": affinity}
    every = geometry | changes | others | {"organisers": organisers} | strengths
    if b is not None and (given := [key for key, value in every.items() if value is not None]):
        raise InputError(f"{some(given)}: only for measured cells against a model")
    first, second = population_of(a), None if b is None else population_of(b)
    if not (first.observations or (second is not None and second.observations)):
        raise InputError("there are no measured cells to test; `compare` takes any populations")
    hypothesis = Hypothesis(
        sampling=Sampling(
            model=choice(Model, model or Model.CROWDING, "the model"),
            affinity=None if affinity is None else Affinity("affinity", affinity),
            strengths=strengths,
        ),
        genome=genome,
        chromosomes=None if karyotype is None else karyotype_of(karyotype.problem.bodies),
        changes=Changes(**changes),
        organisers=organisers,
        assumptions=Assumptions(**{key: x for key, x in geometry.items() if x is not None}),
        seed=seed,
    )
    found = comparing.compare(
        first, hypothesis if second is None else second, choice(Quantity, quantity, "quantity"),
        None if pairs is None else [(str(one), str(other)) for one, other in pairs],
        jobs=jobs, seed=seed, control=control, paired=paired,
    )  # fmt: skip
    for note in found.notes:
        warnings.warn(advising(note, keyword), stacklevel=2)
    return Tested(**vars(found))
