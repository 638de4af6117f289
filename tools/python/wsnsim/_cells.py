"""Carries a kind that a notebook or a script has defined over to the simulator, as a plug-in.

A results folder knows a plug-in by its hash. So the same cell must give the same bytes, in any
kernel, and whatever else the cell holds.
"""

from __future__ import annotations

import base64
import hashlib
import inspect
import io
import linecache
import pickle
import re
import sys
import textwrap
import types
from typing import Any

import cloudpickle

from . import _kinds
from ._command import InputError

PLUGIN = """\
# Made by wsnsim.run(), with the values that these functions used.
from wsnsim import _cells

_cells.restore(
    python={python!r},
    sources={{
{sources}    }},
    pickled=\"\"\"
{pickled}\"\"\",
)
"""


def _python() -> str:
    return "{}.{}".format(*sys.version_info)


class _SteadyPickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, protocol=4)
        self.sources: dict[str, list[str]] = {}

    def reducer_override(self, item: object) -> Any:
        if isinstance(item, types.CodeType):
            return self.dispatch_table[types.CodeType](self._moved(item))
        reduced = super().reducer_override(item)
        if isinstance(item, type) and isinstance(reduced, tuple):
            make, arguments, *rest = reduced
            return make, tuple(map(_without_tracker, arguments)), *rest
        return reduced

    def _moved(self, code: types.CodeType) -> types.CodeType:
        """To a file of its own, whose name follows from its text."""
        try:
            lines = inspect.getsourcelines(code)[0]
        except (OSError, SyntaxError):
            lines = []
        name = f"<{code.co_name} {hashlib.sha256(''.join(lines).encode()).hexdigest()[:6]}>"
        self.sources[name] = lines
        return code.replace(co_filename=name, co_firstlineno=1)


def _without_tracker(argument: object) -> object:
    """cloudpickle gives each class a random id."""
    return (
        None if isinstance(argument, str) and re.fullmatch("[0-9a-f]{32}", argument) else argument
    )


def plugin_text(kind: _kinds.Kind) -> str:
    pickled = io.BytesIO()
    pickler = _SteadyPickler(pickled)
    try:
        pickler.dump(kind)
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"{kind.name!r} uses a value that cannot be copied: {error}") from None
    sources = "".join(
        f"{name!r}: [\n" + "".join(f"    {line!r},\n" for line in lines) + "],\n"
        for name, lines in pickler.sources.items()
    )
    return PLUGIN.format(
        python=_python(),
        sources=textwrap.indent(sources, " " * 8),
        pickled=base64.encodebytes(pickled.getvalue()).decode(),
    )


def restore(python: str, sources: dict[str, list[str]], pickled: str) -> None:
    if python != _python():
        raise InputError(
            f"it was defined in Python {python}, and this wsnsim runs {_python()}; "
            "move it to a file, or install wsnsim with that Python's pip"
        )
    for name, lines in sources.items():
        linecache.cache[name] = (sum(map(len, lines)), None, lines, name)
    kind = pickle.loads(base64.b64decode(pickled))
    # A script may also name itself as a plug-in.
    if all(other.name != kind.name for other in _kinds.defined):
        _kinds.defined.append(kind)
