"""Limit cycles, found by shooting: solve for a state that returns to itself."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.optimize import root

from .errors import SolverError, positive
from .model import Model, State
from .simulation import Trajectory


@dataclass(frozen=True, eq=False, repr=False)
class Cycle:
    """One turn of a periodic `orbit`, with its Floquet `multipliers` (less the trivial 1).

    If `converged` is False, the orbit is only the last turn of a simulation.
    """

    orbit: Trajectory
    multipliers: np.ndarray
    converged: bool

    @property
    def period(self) -> float:
        """The time for one turn."""
        return float(self.orbit.t[-1])

    @property
    def envelope(self) -> dict[str, tuple[float, float]]:
        """Each variable's lowest and highest value."""
        names, y = self.orbit.model.variables, self.orbit.y
        return {v: (float(row.min()), float(row.max())) for v, row in zip(names, y, strict=True)}

    @property
    def stable(self) -> bool:
        """Whether the cycle converged and attracts its neighbours."""
        return self.converged and bool((np.abs(self.multipliers) < 1 - 1e-7).all())

    def __repr__(self) -> str:
        kind = "Stable cycle" if self.stable else "Non-attracting cycle"
        ranges = ", ".join(f"{v} from {a:.4g} to {b:.4g}" for v, (a, b) in self.envelope.items())
        return (
            f"{kind if self.converged else 'NOT CONVERGED: last turn'} of period {self.period:.5g}:"
            f" {ranges}"
        )


def _last_turn(model: Model, start: np.ndarray, transient: float | None) -> Trajectory:
    """Simulate until the solution has come round several times, and return its last turn."""
    rates = np.abs(np.linalg.eigvals(model.jacobian_at(start)))
    span = positive(transient, "transient") if transient is not None else 100 / (rates.max() or 1)
    for _ in range(12):
        run = model.simulate(start, span, points=8001, rtol=1e-8)
        start, t, y = run.y[:, -1], run.t[4000:], run.y[:, 4000:]
        swing = np.ptp(y, axis=1) / (np.abs(run.y).max(axis=1) + 1e-300)
        if swing.max() < 1e-7:
            break
        wave = y[np.argmax(swing)]
        wave = wave - (wave.min() + wave.max()) / 2
        ups = np.flatnonzero((wave[:-1] < 0) & (wave[1:] >= 0))
        if len(ups) >= 5:
            times = t[ups] - (t[1] - t[0]) * wave[ups] / (wave[ups + 1] - wave[ups])
            return model.simulate(y[:, ups[-1]], times[-1] - times[-2], points=2001)
        span *= 3
    raise SolverError(
        "From this start the solution settles down instead of cycling. Try another start, "
        "or parameters on the other side of the Hopf point."
    )


def _flow(
    model: Model, x: np.ndarray, period: float, scale: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the state after `period`, and its derivative by the initial state, in scaled units."""
    n, values = len(x), list(model.params.values())
    both = model.function([*model.equations.values(), *model.jacobian()])

    def variational(z: np.ndarray, t: float) -> np.ndarray:
        rates = np.array(both(t, *(z[:n] * scale).tolist(), *values), float)
        slopes = rates[n:].reshape(n, n) * scale / scale[:, None]
        return np.concatenate([rates[:n] / scale, (slopes @ z[n:].reshape(n, n)).ravel()])

    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        tight = [1e-12] * n + [1e-8] * n**2
        z = odeint(
            variational,
            [*x, *np.eye(n).ravel()],
            [0, period],
            rtol=tight,
            atol=np.divide(tight, 10),
            mxstep=100_000,
        )[-1]
    return z[:n], z[n:].reshape(n, n)


def _shoot(model: Model, turn: Trajectory) -> Cycle | None:
    """Refine an approximate turn by Newton's method on its first state and its period."""
    scale = np.abs(turn.y).max(axis=1) + 1e-300
    n, period, x = len(scale), turn.t[-1], turn.y[:, 0] / scale
    inner = root(model.rates, turn.y.mean(axis=1), jac=model.jacobian_at, tol=1e-13).x / scale
    for _ in range(30):
        end, monodromy = _flow(model, x, period, scale)
        heading, arriving = (model.rates(point * scale) / scale for point in (x, end))
        # The equilibrium inside also "returns to itself". Dividing the mismatch by the distance
        # from it removes that false root, which would otherwise capture a small cycle.
        away = x - inner
        slopes = monodromy - np.eye(n) - np.outer(end - x, away) / (away @ away)
        system = np.block([[slopes, period * arriving[:, None]], [heading, 0]])
        step = np.linalg.lstsq(system, np.append(x - end, 0), rcond=1e-11)[0]
        size = max(np.linalg.norm(step[:n]) / np.linalg.norm(away), abs(step[n]))
        step /= max(1, size / 0.4)
        x, period = x + step[:n], period * (1 + step[n])
        if size < 1e-5 and np.linalg.norm(end - x) < 1e-4 * np.linalg.norm(away):
            across = np.linalg.svd(heading[None])[2][1:]
            multipliers = np.linalg.eigvals(across @ monodromy @ across.T)
            return Cycle(model.simulate(x * scale, period, points=2001), multipliers, True)
    return None


def limit_cycle(model: Model, start: State | Cycle, transient: float | None = None) -> Cycle:
    """Find the cycle that a solution approaches from `start`, to about five digits or better.

    `start` may be a `Cycle` at nearby parameter values, which is quicker and can follow an
    unstable cycle. `transient` is how long to simulate first. If the solution settles, this
    raises `SolverError`; if it oscillates but no cycle is confirmed, it warns, and the result's
    `converged` is False.
    """
    if not model.autonomous or len(model.variables) < 2:
        raise ValueError("A limit cycle needs two or more variables and no explicit time.")
    known = isinstance(start, Cycle)
    turn = (
        start.orbit
        if isinstance(start, Cycle)
        else _last_turn(model, model.vector(start), transient)
    )
    try:
        if cycle := _shoot(model, turn):
            return cycle
    except (ODEintWarning, ArithmeticError, ValueError, TypeError):
        pass  # Newton's method left the model's domain, which is one more way of not converging
    if known:
        return limit_cycle(model, turn.y[:, 0], transient)
    warnings.warn(
        "No closed orbit was confirmed. The oscillation may be dying away, or irregular.",
        stacklevel=2,
    )
    return Cycle(turn, np.array([]), False)
