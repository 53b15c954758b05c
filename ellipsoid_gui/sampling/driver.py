"""The one way to run a chain: block after block, from its start or from where it was left."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ellipsoid_gui.base.arrays import Floats
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.population import Cells
from ellipsoid_gui.sampling.model import Sampling


class Bookmark(NamedTuple):
    """Where a chain was left: after so many blocks, and in which state."""

    blocks: int = 0
    state: Floats | None = None


START = Bookmark()


def draw_blocks(
    scenario: Configuration,
    sampling: Sampling,
    number: int,
    sizes: Iterable[int],
    after: Bookmark = START,
    checkpoint: Callable[[], None] = lambda: None,
) -> Iterator[tuple[Cells, Bookmark]]:
    """The next blocks of chain `number`, each with the bookmark from which to go on.

    The cells are the same however often the chain was left and taken up, in whichever process.
    `checkpoint` is called often, and raises to end the chain.
    """
    from ellipsoid_gui.sampling.chain import Chain  # loads numba

    chain = Chain(scenario, sampling, number, after.state, checkpoint)
    for index, size in enumerate(sizes, after.blocks):
        cells = chain.block(index, size)
        yield cells, Bookmark(index + 1, chain.saved)
