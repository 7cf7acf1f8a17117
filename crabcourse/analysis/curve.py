"""Local geometry of a curve of equilibria: correct, differentiate and test at one point.

A point ``z`` is the state followed by the parameter. Lengths and angles are measured in
``z / scale``, so that variables of very different sizes count alike.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import root

from .expressions import derivative
from .model import Model

KINDS = ("branch", "fold", "hopf")


class Probe(NamedTuple):
    """A point with its unit tangent (scaled), eigenvalues, and one test value for each kind.

    `tests` are the `raw` values with rounding noise set to exactly zero.
    """

    z: np.ndarray
    tangent: np.ndarray
    eigenvalues: np.ndarray
    tests: np.ndarray
    raw: np.ndarray


class Curve:
    """The equations ``rates(state, parameter) = 0``."""

    def __init__(self, model: Model, parameter: str) -> None:
        self.n = len(model.variables)
        rates = list(model.equations.values())
        columns = model.jacobian().tolist()
        rows = [[f, *row, derivative(f, parameter)] for f, row in zip(rates, columns, strict=True)]
        self._function = model.function([entry for row in rows for entry in row])
        self._values = list(model.params.values())
        self._slot = list(model.params).index(parameter)
        self._pairs = np.triu_indices(self.n, 1)
        self.scale = np.ones(self.n + 1)

    def evaluate(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the rates, and their derivatives by `z`. They are NaN where undefined."""
        *state, self._values[self._slot] = z.tolist()
        try:
            table = np.array(self._function(0.0, *state, *self._values), float)
        except (ArithmeticError, ValueError, TypeError):
            table = np.full(self.n * (self.n + 2), np.nan)
        table = table.reshape(self.n, -1)
        return table[:, 0], table[:, 1:]

    def correct(self, z: np.ndarray, normal: np.ndarray, tries: int = 10) -> np.ndarray | None:
        """Return to the curve by Newton's method, moving at right angles to `normal`."""
        for _ in range(tries):
            rates, slopes = self.evaluate(z)
            if not rates.any():
                return z
            try:
                step = np.linalg.solve(np.vstack([slopes * self.scale, normal]), [*rates, 0])
            except np.linalg.LinAlgError:
                return None
            z = z - step * self.scale
            if not (size := np.abs(step).max()) < 1e6:
                return None
            if size < 1e-10:
                return self.snap(z)
        return None

    def snap(self, z: np.ndarray) -> np.ndarray:
        """Round away noise, so that an absent species stays exactly absent."""
        return np.where(np.abs(z) < 1e-14 * self.scale, 0.0, z)

    def probe(self, z: np.ndarray, heading: np.ndarray) -> Probe | None:
        """Find the tangent nearest to `heading`, and the functions that vanish at bifurcations."""
        slopes = self.evaluate(z)[1]
        if not np.isfinite(slopes).all():
            return None
        bordered = np.vstack([slopes * self.scale, heading])
        volume = np.linalg.det(bordered)
        tangent = np.linalg.solve(bordered, np.eye(self.n + 1)[-1]) if volume else heading
        length = np.linalg.norm(tangent)
        eigenvalues = np.linalg.eigvals(slopes[:, :-1])
        # Two eigenvalues sum to zero at a Hopf point, and also at a neutral saddle.
        sums = eigenvalues[self._pairs[0]] + eigenvalues[self._pairs[1]]
        raw = np.array([volume * length, tangent[-1] / length, sums.prod().real])
        noise = False, abs(raw[1]) < 1e-14, (abs(sums) < 1e-13 * abs(eigenvalues).max()).any()
        return Probe(z, tangent / length, eigenvalues, np.where(noise, 0, raw), raw)

    def bend(self, z: np.ndarray, direction: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the first and second derivatives of the slopes along a real direction."""
        h = 2e-3 / (np.abs(direction / self.scale).max() or 1)
        stencil = np.array([self.evaluate(z + k * h * direction)[1] for k in range(-2, 3)])
        first = np.tensordot([1, -8, 0, 8, -1], stencil, 1) / (12 * h)
        return first, np.tensordot([-1, 16, -30, 16, -1], stencil, 1) / (12 * h**2)

    def _balanced(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return weights for the equations, and the weighted, scaled slopes."""
        # A row can vanish at a branch point, so its size is taken from a point nearby too.
        here, near = (self.evaluate(z + shift * self.scale)[1] * self.scale for shift in (0, 0.01))
        weights = 1 / (np.fmax(np.abs(here), np.abs(near)).max(axis=1) + 1e-300)
        return weights, here * weights[:, None]

    def null_direction(self, z: np.ndarray) -> np.ndarray:
        """Return a direction along the curve, with no previous one to go by."""
        return np.linalg.svd(np.nan_to_num(self._balanced(z)[1]))[2][-1] * self.scale

    def is_singular(self, z: np.ndarray) -> bool:
        """Ask whether more than one direction leads along the equilibria."""
        return np.linalg.svd(np.nan_to_num(self._balanced(z)[1]))[1][-1] < 1e-9

    def polish_branch_point(self, z: np.ndarray) -> np.ndarray:
        """Refine a branch point, where `correct` is singular, with Moore's regular system."""
        weights, slopes = self._balanced(z)

        def system(unknowns: np.ndarray) -> np.ndarray:
            shift, left, slack = np.split(unknowns - 1, [self.n + 1, -1])
            rates, slopes = self.evaluate(z + shift * self.scale)
            null = (left * weights) @ slopes * self.scale
            return np.concatenate([rates * weights + slack * left, null, [left @ left - 1]])

        # The unknowns are offset by 1 because MINPACK's difference steps are relative.
        guess = 1 + np.concatenate([0 * z, np.linalg.svd(slopes)[0][:, -1], [0]])
        found = root(system, guess, tol=1e-14)
        shift = found.x[: self.n + 1] - 1
        if np.abs(found.fun).max() < 1e-11 and np.abs(shift).max() < 1e-2:
            z = z + shift * self.scale
        return np.where(np.abs(z) < 1e-11 * self.scale, 0.0, z)

    def other_direction(self, z: np.ndarray, known: np.ndarray) -> np.ndarray | None:
        """Return the direction of the second curve through a branch point, given the first's."""
        weights, slopes = self._balanced(z)
        left, _, right = np.linalg.svd(slopes)
        plane = right[-2:] * self.scale
        form = np.array([(left[:, -1] * weights) @ self.bend(z, v)[0] @ plane.T for v in plane])
        (low, high), axes = np.linalg.eigh(form + form.T)
        if not low < 0 < high:
            return None
        # Both curves leave in directions along which this quadratic form is zero.
        both = np.array([[high**0.5, sign * (-low) ** 0.5] for sign in (1, -1)]) @ axes.T @ plane
        return min(both, key=lambda d: abs(self.unit(d) @ self.unit(known)))

    def unit(self, direction: np.ndarray) -> np.ndarray:
        """Return a direction in scaled coordinates, with length one."""
        return (scaled := direction / self.scale) / np.linalg.norm(scaled)

    def hopf(self, z: np.ndarray) -> tuple[float, float] | None:
        """Return the frequency and first Lyapunov coefficient; None at a neutral saddle."""
        a = self.evaluate(z)[1][:, :-1]
        values, vectors = np.linalg.eig(a)
        i, j = self._pairs
        nearest = np.argmin(np.abs(values[i] + values[j]))
        k = max(i[nearest], j[nearest], key=lambda m: values[m].imag)
        omega, q = values[k].imag, vectors[:, k]
        if omega <= 1e-9 * np.abs(values).max() or abs(values[k].real) > 1e-4 * omega:
            return None
        p = np.linalg.pinv(vectors)[k]
        re, im, both = (
            np.array(self.bend(z, np.append(v, 0)))[:, :, :-1]
            for v in (q.real, q.imag, q.real + q.imag)
        )
        b_q = re[0] + 1j * im[0]  # the matrix B(q, .)
        c_qq = re[1] - im[1] + 1j * (both[1] - re[1] - im[1])  # the matrix C(q, q, .)
        mean = np.linalg.lstsq(a, b_q @ q.conj(), rcond=0)[0]
        harmonic = np.linalg.lstsq(2j * omega * np.eye(self.n) - a, b_q @ q, rcond=0)[0]
        cubic = p @ (c_qq @ q.conj() - 2 * b_q @ mean + b_q.conj() @ harmonic)
        return float(omega), float(cubic.real / (2 * omega))
