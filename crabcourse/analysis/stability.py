"""Linear stability, from eigenvalues and from the Routh-Hurwitz conditions."""

import numpy as np
import sympy as sp


def classify(eigenvalues: np.ndarray, tolerance: float = 0.0) -> str:
    """Return "stable", "unstable" or "neutral" from the largest real part.

    "Neutral" means that it is zero to within `tolerance` and rounding error, so that the
    linearisation does not decide.
    """
    growth = eigenvalues.real.max()
    if abs(growth) <= tolerance + 1e-14 * abs(eigenvalues).max():
        return "neutral"
    return "stable" if growth < 0 else "unstable"


def characteristic_coefficients(matrix: sp.Matrix) -> list[sp.Expr]:
    """Return ``[a1, ..., an]`` such that ``det(zI - matrix) = z^n + a1 z^(n-1) + ... + an``."""
    # With placeholders for the entries, SymPy does not try to simplify large fractions.
    names = {entry: sp.Dummy() for entry in matrix if not entry.is_number}
    plain = matrix.applyfunc(lambda entry: names.get(entry, entry))
    back = {dummy: entry for entry, dummy in names.items()}
    return [c.xreplace(back) for c in plain.charpoly(sp.Dummy()).all_coeffs()[1:]]


def routh_hurwitz(matrix: sp.Matrix) -> list[sp.Expr]:
    """Return expressions that are all positive exactly when every eigenvalue has Re < 0.

    They are ``[a1, a2]`` for two variables and ``[a1, a1*a2 - a3, a3]`` for three: in general
    the first n - 1 Hurwitz determinants, then ``an``.
    """
    values = characteristic_coefficients(matrix)
    n = len(values)
    a = {0: sp.S.One} | {i + 1: sp.Dummy() for i in range(n)}
    hurwitz = sp.Matrix(n, n, lambda i, j: a.get(2 * j - i + 1, 0))
    back = {a[i + 1]: value for i, value in enumerate(values)}
    return [hurwitz[:k, :k].det().xreplace(back) for k in range(1, n)] + [values[-1]]
