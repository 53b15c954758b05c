"""A start for packing, of any kind: `model.starts` cannot make a sampled one."""

from ellipsoid_gui.model import starts
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.settings import Start
from ellipsoid_gui.sampling.driver import draw_blocks
from ellipsoid_gui.sampling.model import Sampling


def new_start(configuration: Configuration) -> Configuration:
    """The same problem, to be started from its seed. Pinned bodies keep their places."""
    if configuration.settings.start is not Start.SAMPLED:
        return starts.new_start(configuration)
    cells, _ = next(draw_blocks(configuration, Sampling(), 0, [1]))
    return Configuration(configuration.problem, configuration.settings, cells.placement(0))
