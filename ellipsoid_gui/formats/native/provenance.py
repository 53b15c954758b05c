"""What every export records of how it came about: the version, the seed and the settings."""

import json
from dataclasses import asdict
from typing import Any

from ellipsoid_gui.base import schema
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.model.problem import Container
from ellipsoid_gui.version import __version__

MADE_WITH = f"ellipsoid-gui {__version__}"


def record(configuration: Configuration) -> dict[str, Any]:
    problem, settings = configuration.problem, configuration.settings
    return {
        "made_with": MADE_WITH,
        "seed": settings.seed,
        "settings": asdict(settings),
        "units": problem.units,
        "nucleus": _nucleus(problem.container),
        "measure": problem.measure,
    } | ({"result": asdict(configuration.result)} if configuration.result else {})


def _nucleus(container: Container) -> dict[str, Any]:
    facts: dict[str, Any] = {"shape": container.shape, "semi_axes": container.semi_axes}
    if container.image is not None:
        facts |= schema.write(container.image, ["mask"]) | {"center": container.origin.tolist()}
    return facts


def line(configuration: Configuration) -> str:
    """The record as one line of JSON, in ASCII."""
    return json.dumps(record(configuration))


def columns(configuration: Configuration) -> dict[str, Any]:
    settings = configuration.settings
    return {"made_with": MADE_WITH, "seed": settings.seed, "settings": json.dumps(asdict(settings))}
