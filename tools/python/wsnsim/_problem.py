"""What a problem's author derives from."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._program import Vector


class LocalCost:
    """One node's cost F = f + g. Define what the problem offers, and count() its arithmetic."""

    lipschitz: float  # of the gradient of f
    g_is_common = False  # whether every node has this same g
    _operations = 0.0

    def prox(self, v: Vector, weight: float) -> ArrayLike:
        """argmin F(x) + (weight / 2) |x - v|^2, exact to rounding."""
        raise NotImplementedError("this cost has no prox")

    def prox_f(self, v: Vector, weight: float) -> ArrayLike:
        """The same for f. By default g is 0."""
        return self.prox(v, weight)

    def prox_g(self, v: Vector, weight: float) -> ArrayLike:
        return v

    def gradient(self, x: Vector) -> ArrayLike:
        """Of f."""
        raise NotImplementedError("this cost has no gradient")

    def count(self, operations: float) -> None:
        """Floating-point operations that a node would do. They become time and energy."""
        self._operations += operations


class Problem:
    """Minimize the sum of the nodes' costs.

    It is made as ``Class(node_ids, random, **parameters)``, with a numpy.random.Generator.
    """

    dimension: int
    curvature = 1.0  # a typical second derivative of one node's cost, for default penalties
    truth: ArrayLike | None = None  # the signal that the data were generated from

    def cost(self, node: int) -> LocalCost:
        """A fresh one. Nodes are numbered from 0."""
        raise NotImplementedError("a problem must define cost()")

    def optimum(self, nodes: list[int]) -> ArrayLike:
        """The exact minimizer of the sum of these nodes' costs: all, or the survivors."""
        raise NotImplementedError("a problem must define optimum()")
