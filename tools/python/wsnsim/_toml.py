"""Writes a scenario that was given as a dict. The standard library can only read TOML."""

from __future__ import annotations

import json
import numbers
import os
from collections.abc import Iterable, Mapping

import numpy as np

from ._command import InputError


def value(item: object) -> str:
    if isinstance(item, (bool, np.bool_)):
        return "true" if item else "false"
    if isinstance(item, numbers.Integral):
        return str(int(item))
    if isinstance(item, numbers.Real):
        return repr(float(item))
    if isinstance(item, (str, os.PathLike)):
        return json.dumps(os.fspath(item), ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(item, Mapping):
        return "{ " + ", ".join(_pairs(item)) + " }"
    if isinstance(item, Iterable) and not isinstance(item, (bytes, set, frozenset)):
        return "[" + ", ".join(map(value, item)) + "]"
    raise InputError(f"a scenario cannot hold {item!r}; expected a number, text, a list or a dict")


def _pairs(table: Mapping[str, object]) -> list[str]:
    return [f"{value(str(key))} = {value(item)}" for key, item in table.items() if item is not None]


def document(scenario: Mapping[str, object]) -> str:
    return "".join(pair + "\n" for pair in _pairs(scenario))
