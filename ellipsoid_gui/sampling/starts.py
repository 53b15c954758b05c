"""A start for packing, of any kind: `model.starts` cannot make a sampled one."""

from ellipsoid_gui.model import starts
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.settings import Start


def new_start(configuration: Configuration) -> Configuration:
    """The same problem, to be started from its seed. Pinned bodies keep their places."""
    if configuration.settings.start is not Start.SAMPLED:
        return starts.new_start(configuration)
    from ellipsoid_gui.sampling.chain import Chain  # loads numba
    from ellipsoid_gui.sampling.model import Sampling

    placement = Chain(configuration, Sampling()).block(0, 1).placement(0)
    return Configuration(configuration.problem, configuration.settings, placement)
