"""Numbers and titles with their units."""

from ellipsoid_gui.model.problem import Problem


def length(value: float, units: str, digits: int = 3) -> str:
    return f"{value:#.{digits}g}".rstrip(".").replace(".e", "e") + (f" {units}" if units else "")


def volume_units(problem: Problem) -> str:
    power = {1: "", 2: "²", 3: "³"}.get(problem.dimension, f"^{problem.dimension}")
    return problem.units + power if problem.units else ""


def titled(title: str, units: str) -> str:
    return f"{title} ({units})" if units else title


def nucleus_volume(problem: Problem) -> str:
    return f"{float(f'{problem.container.volume:.4g}'):.12g} {volume_units(problem)}".strip()
