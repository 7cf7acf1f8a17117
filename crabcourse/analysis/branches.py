"""The results of continuation."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .errors import require_known
from .model import Model


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    """A bifurcation of `kind` "fold", "branch" or "hopf", at a parameter `value` and `state`.

    A Hopf point has an angular `frequency` and a first Lyapunov coefficient, `lyapunov`, which
    is negative if the bifurcation is supercritical. Its convention is Kuznetsov's: the
    eigenvector has length 1 in the model's own units, and the result is divided by the frequency.
    """

    kind: str
    value: float
    state: dict[str, float]
    lyapunov: float | None = None
    frequency: float | None = None
    direction: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)

    @property
    def z(self) -> np.ndarray:
        """The state followed by the parameter value."""
        return np.array([*self.state.values(), self.value])


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """A curve of equilibria: parameter `values`, ``branch["x"]`` and `stability` at each point.

    `ends` says why the curve stops at either end.
    """

    model: Model
    parameter: str
    points: np.ndarray
    stability: list[str]
    special_points: list[SpecialPoint]
    ends: tuple[str, str]

    @property
    def values(self) -> np.ndarray:
        """The parameter along the curve."""
        return self.points[:, -1]

    def __getitem__(self, name: str) -> np.ndarray:
        names = [*self.model.variables, self.parameter]
        require_known(name, names, "a variable or the continued parameter")
        return self.points[:, names.index(name)]

    def segments(self) -> Iterator[tuple[str, slice]]:
        """Yield each stretch of one stability, sharing its end point with the next."""
        steps = [
            b if a == "neutral" else a
            for a, b in zip(self.stability, self.stability[1:], strict=False)
        ]
        first = 0
        for i, stability in enumerate(steps, 1):
            if i == len(steps) or steps[i] != stability:
                part = slice(first, i + 1)
                # A few points right beside a bifurcation are neutral only to rounding error.
                reach = np.ptp(self.points[part], axis=0) > 1e-3 * np.ptp(self.points, axis=0)
                if stability != "neutral" or reach.any():
                    yield stability, part
                first = i

    def __repr__(self) -> str:
        ends = " and ".join(dict.fromkeys(self.ends))
        return (
            f"{len(self.points)} equilibria, ending {ends}.\n{Diagram([self], self.special_points)}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """Several `branches`, and their distinct `special_points` in order of the parameter."""

    branches: list[Branch]
    special_points: list[SpecialPoint]

    def table(self) -> pd.DataFrame:
        """Return one row for each special point."""
        name = self.branches[0].parameter
        table = pd.DataFrame(
            [{"kind": p.kind, name: p.value} | p.state for p in self.special_points]
        )
        lyapunov = [p.lyapunov for p in self.special_points]
        return table.assign(lyapunov=np.array(lyapunov, float)) if any(lyapunov) else table

    def _repr_html_(self) -> str | None:
        if not self.special_points:
            return None
        return self.table().to_html(index=False, border=0, na_rep="", float_format="{:.6g}".format)

    def __repr__(self) -> str:
        if not self.special_points:
            return "No special points."
        return self.table().to_string(index=False, na_rep="", float_format="{:.6g}".format)
