"""The terms of the energy E. A new one is a new module here, and nothing else. It has:

STRENGTHS                       its numbers, with the one that turns it off first
MODELS                          the models that hold it
NEEDS                           optional: the data that it needs, each a `Need`, read as cell[need]
describe(cell)                  a clause for the methods; empty where it does nothing
prepare(cell, semi_axes)        a named tuple for `energy`, given the shapes of all bodies
energy(data, state, i, once)    all of the term that changes with body i. Between calls in a row for
                                one body and without `once`, no other body moves
bodies(cell)                    optional: the radii of spheres that it adds after the territories
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from ellipsoid_gui.sampling.cell import Strength

TERMS: list[Any] = [import_module(f"{__name__}.{each.name}") for each in iter_modules(__path__)]
STRENGTHS: dict[str, Strength] = {each.name: each for term in TERMS for each in term.STRENGTHS}
