"""How a kind declares its keys. One without a default is required."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Protocol


class Scales(Protocol):
    """What an engineer would look at to choose a parameter. Nodes never see it."""

    mean_degree: float
    diameter: float  # in hops, estimated
    curvature: float  # of a typical node's cost
    lipschitz: float  # the largest of any node
    smallest_eigenvalue: float  # of the Metropolis matrix


@dataclass(frozen=True)
class Real:
    """A number. With a positive default, an algorithm's can be tuned.

    An algorithm's default may follow the data: ``Real(lambda s: 1 / s.lipschitz, above=0)``.
    """

    default: float | Callable[[Scales], float] | None = None
    _: KW_ONLY
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    help: str = ""


@dataclass(frozen=True)
class Integer:
    default: int | None = None
    _: KW_ONLY
    above: int | None = None
    at_least: int | None = None
    below: int | None = None
    at_most: int | None = None
    help: str = ""


@dataclass(frozen=True)
class Flag:
    default: bool = False
    _: KW_ONLY
    help: str = ""


@dataclass(frozen=True)
class Choice:
    choices: Sequence[str]
    default: str | None = None
    _: KW_ONLY
    help: str = ""


@dataclass(frozen=True)
class Text:
    default: str | None = None
    _: KW_ONLY
    help: str = ""


@dataclass(frozen=True, kw_only=True)
class File:
    """A path, relative to the scenario. The results remember the file's hash."""

    help: str = ""


Parameter = Real | Integer | Flag | Choice | Text | File
