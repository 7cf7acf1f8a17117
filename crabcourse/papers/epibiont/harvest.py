"""Our own one-species harvest problems, on which Chapter 8 practises."""

from functools import cache, lru_cache

import numpy as np

from ...analysis.control import ControlProblem, ControlResult
from ...analysis.model import Model

CULL = ControlProblem(
    Model({"x": "r*x - u"}, {"r": 0.3, "c": 1, "u": 0}),
    controls={"u": (-np.inf, np.inf)},
    maximize="-(c*x^2 + u^2)/2",
    initial={"x": 1},
    horizon=2,
)
FISHERY = ControlProblem(
    Model({"x": "x*(1 - x) - u*x"}, {"u": 0}), {"u": (0, 1)}, "u*x", initial={"x": 0.1}, horizon=10
)


def euler_sweep(u: np.ndarray, growth_in_adjoint: float = 1, sign: float = 1) -> np.ndarray:
    """Take one sweep of `CULL` with Euler's method. The other arguments make typical mistakes."""
    r, c = CULL.model.params["r"], CULL.model.params["c"]
    dt, x, adjoint = CULL.horizon / (len(u) - 1), CULL.initial.tolist(), [0.0]
    for removal in u[:-1].tolist():
        x.append(x[-1] + dt * (r * x[-1] - removal))
    for stock in x[:0:-1]:
        adjoint.append(adjoint[-1] - dt * (c * stock - growth_in_adjoint * r * adjoint[-1]))
    return -sign * np.array(adjoint[::-1])


@cache
def best_fishing() -> ControlResult:
    """Solve `FISHERY`."""
    return FISHERY.solve("direct")


@lru_cache(maxsize=8)
def fishing_plan(opening: float, effort: float, closing: float) -> ControlResult:
    """Run `FISHERY` closed until `opening`, then at `effort`, and flat out from `closing`."""
    t = np.arange(0.05, FISHERY.horizon, 0.1)
    return FISHERY.evaluate({"u": np.select([t > closing, t > opening], [1, effort], 0)}, len(t))
