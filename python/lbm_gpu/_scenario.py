"""Scenarios and options, in the form that the Rust library takes."""

import json
import operator
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError

Scenario = str | os.PathLike[str] | Mapping[str, Any]


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} cannot be part of a scenario")


def to_json(value: object, what: str, indent: int | None = None) -> str:
    try:
        return json.dumps(value, default=_plain, allow_nan=False, indent=indent)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what}: {error}") from None


def source(scenario: Scenario, set: Mapping[str, Any] | None) -> tuple[str, bool, list[str]]:
    """A name, a path or a text; whether it is a text; and the assignments of `--set`."""
    assignments = [f"{key}={to_json(value, key)}" for key, value in (set or {}).items()]
    if isinstance(scenario, Mapping):
        return to_json(scenario, "scenario", indent=2), True, assignments
    return os.fspath(scenario), False, assignments


def count(name: str, value: int, least: int, most: int = 2**53) -> int:
    if not least <= operator.index(value) <= most:
        raise InputError(f"`{name}` must be from {least} to {most}, not {value}")
    return operator.index(value)


def scenarios() -> list[str]:
    """The names of the built-in scenarios."""
    return _native.built_in_scenarios()


def scenario(name_or_path: str | os.PathLike[str]) -> dict[str, Any]:
    """A built-in scenario or a file as a dict to change. Values with units become SI numbers.

    Paths in a dict are relative to the current folder, and no longer to the file.
    """
    values: dict[str, Any] = json.loads(_native.scenario_json(source(name_or_path, None)))
    return values
