"""A plan as study.json."""

from pathlib import Path
from typing import Any

from ellipsoid_gui.base import schema
from ellipsoid_gui.base.checks import members
from ellipsoid_gui.base.errors import InputError, at
from ellipsoid_gui.base.limits import MAX_TABLE_BYTES
from ellipsoid_gui.formats import files
from ellipsoid_gui.formats.native import configuration, json_text, versions
from ellipsoid_gui.model.configuration import Configuration
from ellipsoid_gui.studies.plan import Plan

FORMAT = "ellipsoid-gui/study"
MIGRATIONS: versions.Migrations = {1: dict}  # version 2 only adds keys
PLAN_FILE = "study.json"
_CELLS = ("scenario", "measured", "others")  # the fields of a plan that are configurations
_MAY_DIFFER = ("trials", "screen", "made_with", "measured")  # when a study is resumed


def plan_file(plan: Plan, **changes: Any) -> bytes:
    return json_text.encode(_document(plan) | changes)


def differences(first: Plan, second: Plan) -> list[str]:
    """The settings that keep one plan from going on with the other's jobs."""
    old, new = _flat(_document(first)), _flat(_document(second))
    return [key for key in old | new if old.get(key) != new.get(key) and key not in _MAY_DIFFER]


def _flat(document: dict[str, Any]) -> dict[str, Any]:
    """A plan's document, flattened to the keys that a user would name."""
    scenario, sampling = dict(document["scenario"]), dict(document["sampling"] or {})
    inner = {**scenario.pop("settings"), **sampling.pop("strengths", {})}
    inner |= {"chains' start": sampling.pop("start", None), "sampling": bool(sampling)}
    return {**document, "scenario": None, **scenario, **sampling, **inner}


def _document(plan: Plan) -> dict[str, Any]:
    return {
        **versions.header(FORMAT, MIGRATIONS),
        **schema.write(plan, without=_CELLS),
        "scenario": configuration.to_document(plan.scenario),
        "measured": plan.measured and configuration.to_document(plan.measured),
        "others": list(map(configuration.to_document, plan.others)),
    }


def read_plan(path: Path) -> Plan:
    data = files.read_bytes(path, MAX_TABLE_BYTES)
    with at(path):
        document = versions.upgraded(json_text.decode(data), FORMAT, MIGRATIONS)
        keys = members(document, schema.names(Plan), required=("trials", "spread", "scenario"))

        def cell(key: str, entry: Any) -> Configuration:
            with at(key):
                return configuration.from_document(entry)

        if not isinstance(others := keys.get("others", []), list):
            raise InputError("others must be a list")
        cells = {key: cell(key, keys[key]) for key in ("scenario", "measured") if key in keys}
        return schema.build(Plan, keys, others=tuple(cell("others", e) for e in others), **cells)
