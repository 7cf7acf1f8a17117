"""Find a model's non-negative equilibria and classify them."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import sympy as sp

from .elimination import Unsolved, nonnegative_roots
from .stability import classify

if TYPE_CHECKING:
    from .model import Model


class IncompleteSearchWarning(UserWarning):
    """The list of equilibria may be missing some."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A steady `state`, its `eigenvalues` (largest real part first) and its `stability`.

    Where the equations have no derivative there are no eigenvalues, and the stability is
    "neutral": as at a centre, linearisation does not decide.
    """

    state: dict[str, float]
    eigenvalues: np.ndarray
    stability: str

    def __getitem__(self, name: str) -> float:
        return self.state[name]

    @property
    def interior(self) -> bool:
        """Whether every variable is positive."""
        return all(value > 0 for value in self.state.values())

    def __repr__(self) -> str:
        return ", ".join(f"{k} = {v:.6g}" for k, v in self.state.items()) + f" ({self.stability})"


class Equilibria(list[Equilibrium]):
    """A list of equilibria. If some may be missing, `complete` is False and `note` says why."""

    note = ""

    @property
    def complete(self) -> bool:
        """Whether exact elimination showed that there are no others."""
        return not self.note

    def table(self) -> pd.DataFrame:
        """Return one row for each equilibrium."""

        def short(z: complex) -> str:
            real = z.real if abs(z.real) > 1e-12 * abs(z) else 0.0
            return f"{real:.3g} ± {z.imag:.3g}i" if z.imag else f"{real:.3g}"

        pairs = [", ".join(short(z) for z in eq.eigenvalues if z.imag >= 0) for eq in self]
        table = pd.DataFrame([eq.state for eq in self])
        return table.assign(eigenvalues=pairs, stability=[eq.stability for eq in self])

    def _repr_html_(self) -> str:
        rows = self.table().to_html(index=False, border=0, float_format="{:.5g}".format)
        return (rows if self else "<p>No equilibrium found.</p>") + f"<p>{self.note}</p>"

    def __repr__(self) -> str:
        return "\n".join([*map(repr, self), self.note]).strip() or "No equilibrium found."


def linearise(model: "Model", point: "np.ndarray | list[float]") -> Equilibrium:
    """Classify a point that is already known to be an equilibrium."""
    n = len(model.variables)
    state = dict(zip(model.variables, map(float, point), strict=True))
    inputs = np.array([*point, *model.params.values()])
    # A real part counts as zero if changing the inputs in their 12th digit moves it as far.
    nudge = 1 + 1e-12 * np.sin(np.outer(np.arange(1, inputs.size + 1), [0, 1, 2.5]))
    with np.errstate(all="ignore"):
        matrices = model.function("jacobian", True)(0.0, *(inputs[:, None] * nudge))
    if not np.isfinite(matrices).all():
        return Equilibrium(state, np.array([], complex), "neutral")
    spectra = np.sort_complex(np.linalg.eigvals(matrices.T.reshape(-1, n, n)))[:, ::-1]
    return Equilibrium(state, spectra[0], classify(spectra[0], np.ptp(spectra[:, 0].real)))


def _search(model: "Model") -> list[np.ndarray]:
    """Run Newton's method from many seeded starts, on the boundary and over 12 decades."""
    n, values = len(model.variables), list(model.params.values())
    rng = np.random.default_rng(0)
    spread = rng.uniform(-1, 1, (n, 1500)) * rng.choice([1, 3, 6], 1500)
    x = 10**spread * (rng.random((n, 1500)) > 0.25)
    rates, jacobian = model.function("rates", True), model.function("jacobian", True)
    with np.errstate(all="ignore"):
        for _ in range(80):
            f = rates(0.0, *x, *values)
            slopes = np.nan_to_num(jacobian(0.0, *x, *values), posinf=0, neginf=0)
            slopes = slopes.T.reshape(-1, n, n)
            rows = np.abs(slopes).max(axis=2, keepdims=True) + 1e-300
            scaled = np.nan_to_num(f.T[..., None] / rows)
            step = (np.linalg.pinv(slopes / rows) @ scaled)[..., 0].T
            x = np.clip(np.nan_to_num(x - step), 0, 100 * x + 1)
        x[x < 1e-13] = 0
        f = np.abs(rates(0.0, *x, *values))
        size = np.einsum("kij,jk->ik", np.abs(slopes), x)
        # A rate that has merely underflowed, far from the origin, has no slope either.
        converged = ((f <= 1e-11 * size) & ((rows[..., 0].T > 1e-200) | (x == 0))).all(axis=0)
    isolated = (np.linalg.cond(slopes / rows) < 1e12) | (x == 0).all(axis=0)
    return list(x.T[converged & isolated & (x < 1e12).all(axis=0)])


def find_equilibria(model: "Model") -> Equilibria:
    """Find and classify the equilibria; `Model.equilibria` is the public way in."""
    if not model.autonomous:
        raise ValueError(
            "The equations depend on time t, so they have no fixed equilibria. "
            "To freeze time, use model.substitute({'t': 0})."
        )
    exact = {sp.Symbol(name): sp.Rational(repr(value)) for name, value in model.params.items()}
    equations = [sp.sympify(e.xreplace(exact)) for e in model.equations.values()]
    if any(e.has(sp.zoo, sp.nan) for e in equations):
        raise ValueError("At these parameter values the equations divide by zero.")
    points: list = []
    try:
        points, underdetermined = nonnegative_roots(equations, model.variables)
        reason = "some equilibria may form a line or surface (not isolated)" * underdetermined
    except Unsolved as error:
        reason = str(error)
    result = Equilibria()
    if reason:
        for point in _search(model):
            if not points or not np.isclose(points, point, 1e-6, 1e-12).all(axis=1).any():
                points.append(point)
        result.note = f"This list may be incomplete: {reason}, so the search was numerical."
        warnings.warn(result.note, IncompleteSearchWarning, stacklevel=3)
    points.sort(key=lambda p: (np.count_nonzero(p), *p))
    result.extend(linearise(model, point) for point in points)
    return result
