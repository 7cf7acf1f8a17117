"""Claims about optimal control: Section 5, A.5 and A.6."""

import numpy as np

from ...analysis.expressions import compile_function, equivalent, parse
from ...ledger import Finding, Ledger
from . import control as c
from .claims_equilibria import matches

LEDGER = Ledger(source="Lyu et al.")
add = LEDGER.add
_HORIZONS, _HANDLING = (10, 20, 50, 100), (1, 2, 3, 5, 10)
_T = "T = 100 days"


def _conditions(name: str) -> Finding:
    task = c.problem(name)
    ours = [
        *task.adjoint_equations().values(),
        *(task.hamiltonian.diff(parse(u)) for u in task.controls),
    ]
    return matches(ours, map(c.printed, c.PRINTED_ADJOINTS[name] + c.PRINTED_SLOPES[name]))


@add(9, "(5.14) and (5.16)", "the adjoint equations and the slopes of H, for J1", "as printed")
def conditions_j1() -> Finding:
    """Differentiate the Hamiltonian."""
    return _conditions("J1")


@add(9, "(A.45) and (A.47)", "the adjoint equations and the slopes of H, for J2", "as printed")
def conditions_j2() -> Finding:
    """Differentiate the Hamiltonian."""
    return _conditions("J2")


@add(
    9,
    "(5.19), (5.20), (A.48) and (A.49)",
    "the formulas for u₁ and u₂",
    "make both slopes of H zero",
)
def stationary_points() -> Finding:
    """Substitute the printed formulas into the derived slopes."""
    slopes = []
    for name, rule in c.PRINTED_RULES.items():
        task = c.problem(name)
        point = {
            parse(u): c.printed(formula) for u, formula in zip(task.controls, rule, strict=True)
        }
        slopes += [task.hamiltonian.diff(u).xreplace(point) for u in point]
    zero = [equivalent(slope, 0) for slope in slopes]
    return Finding(all(zero), f"{sum(zero)} of {len(zero)} slopes vanish there")


@add(
    9,
    "Theorems 5.1, 5.3 and 5.5",
    "optimal controls for J1, J2 and J3",
    "exist",
    assumed=_T,
    note=(
        "This is numerical evidence and no proof: the optima settle, without chattering, as the"
        " grid is refined."
    ),
)
def existence() -> Finding:
    """Halve the grid, and compare the objective and the controls' total variation."""
    pairs = [(c.problem(name).solve(intervals=100), c.optimum(name)) for name in c.PAYOFFS]
    change = max(abs(coarse.objective / fine.objective - 1) for coarse, fine in pairs)
    wiggle = max(np.abs(np.diff(u)).sum() for _, fine in pairs for u in fine.controls.values())
    text = (
        f"halving the step changes the objectives by at most {change:.4%}; total variation at most"
        f" {wiggle:.1f}"
    )
    return Finding(change < 1e-4 and wiggle < 3, text)


def _characterises(name: str) -> Finding:
    """Compare H under the rule and under the optimal control, along the optimum."""
    best, task = c.optimum(name), c.problem(name)
    nodes = np.array([*(best[v] for v in task.model.variables), *best.adjoints.values()])
    names = [*task.model.variables, *map(str, task.costates.values()), *task.model.params]
    hamiltonian = compile_function(names, [task.hamiltonian], vectorized=True)
    ours, theirs = (
        hamiltonian(
            *(nodes[:, 1:] + nodes[:, :-1]) / 2,
            *(task.model.params | dict(zip(task.controls, u, strict=True))).values(),
        )[0]
        for u in (best.controls.values(), c.apply_rule(name, best))
    )
    days = np.sum(ours - theirs > 1e-3) * best.t[1]
    text = (
        f"along the optimum the rule's H is too low on {days:g} of the days, by up to"
        f" {np.max(ours - theirs):.2f}"
    )
    return Finding(days == 0, text)


@add(
    9,
    "Theorem 5.2",
    "the optimal control for J1",
    "is the clipped stationary point (5.18)",
    assumed=_T,
    note=(
        "The stationary point of H is a saddle, and clipping it need not maximise H over the"
        " square. The sign rule (5.17) before it is right."
    ),
)
def theorem_5_2() -> Finding:
    """Apply the rule to the optimal states and adjoints."""
    return _characterises("J1")


@add(
    9,
    "Theorem 5.4",
    "the optimal control for J2",
    "is the clipped stationary point (5.24)",
    assumed=_T,
    note=(
        "The rule happens to give the optimum until the last days. From most other starts its sweep"
        " does not find it."
    ),
)
def theorem_5_4() -> Finding:
    """Apply the rule to the optimal states and adjoints."""
    return _characterises("J2")


@add(9, "Theorem 5.6", "the optimal control for J3", "δ₁ = max(0, −M_A²λ₂)", assumed=_T)
def theorem_5_6() -> Finding:
    """Check the slope of H, and apply the rule to the optimum."""
    slope, best = c.problem("J3").hamiltonian.diff(parse("delta_1")), c.optimum("J3")
    worst = np.abs(
        np.maximum(0, -(best["M_A"] ** 2) * best.adjoints["M_A"]) - best["delta_1"]
    ).max()
    holds = equivalent(slope, c.printed("-M_A^2*L2 - delta_1")) and worst < 1e-6
    return Finding(holds, f"∂H/∂δ₁ = {slope}; the rule misses the optimum by {worst:.3f}")


@add(
    9,
    "Section 5.4, Figure 4",
    "the optimal u₁ for J1",
    "0.5515",
    missing="the horizon, and how a control that varies in time was reduced to one number",
    assumed=f"{_T}, and the time average",
    note=(
        "The optimum is not constant. Its average falls as the horizon grows, and passes the"
        " printed value between 10 and 20 days."
    ),
)
def j1_adults() -> float:
    """Average the optimal control."""
    return float(c.optimum("J1").controls["u_1"].mean())


def _largest(name: str, control: str) -> float:
    return max(float(c.optimum(name, horizon).controls[control].max()) for horizon in _HORIZONS)


def _is_zero(name: str, control: str) -> Finding:
    largest = _largest(name, control)
    return Finding(largest < 5e-5, f"{largest:.4f}")


_ANY = "horizons of 10, 20, 50 and 100 days; we report the largest value at any time"


@add(
    9,
    "Section 5.4, Figure 4",
    "the optimal u₂ for J1",
    "0",
    assumed=_ANY,
    note="So the paper's conclusion stands: the crabs do best by sparing the juveniles.",
)
def j1_juveniles() -> Finding:
    """Find the largest value that the control takes."""
    return _is_zero("J1", "u_2")


@add(9, "Section 5.4, Figure 6", "the optimal u₁ for J2", "0", assumed=_ANY)
def j2_adults() -> Finding:
    """Find the largest value that the control takes."""
    return _is_zero("J2", "u_1")


@add(
    9,
    "Section 5.4, Figure 6",
    "the optimal u₂ for J2",
    "0.9937",
    assumed=_ANY,
    note=(
        "Mussels do best when none is eaten. The printed control scores far less, at every horizon"
        " tried."
    ),
)
def j2_juveniles() -> float:
    """Find the largest value that the control takes."""
    return _largest("J2", "u_2")


@add(9, "Section 5.4, Figure 8", "the optimal δ₁ for J3", "0", assumed=f"u₁ = 0 and u₂ = 1; {_ANY}")
def j3_competition() -> Finding:
    """Find the largest value that the control takes."""
    return _is_zero("J3", "delta_1")


@add(9, "Section 5.4", "optimal control", "increases the targeted populations", assumed=_T)
def control_helps() -> Finding:
    """Compare mean densities with those of the uncontrolled model at e = K."""
    plain = c.CONTROLLED.simulate([1, 1, 1], c.HORIZON, points=201)
    targets = {"J1": ["C"], "J2": ["M_A", "M_J"], "J3": ["M_A", "M_J"]}
    gains = {
        k: sum(c.optimum(k)[v].mean() for v in t) / sum(plain[v].mean() for v in t)
        for k, t in targets.items()
    }
    return Finding(
        min(gains.values()) > 1,
        "by factors of " + ", ".join(f"{g:.1f} ({k})" for k, g in gains.items()),
    )


@add(
    9,
    "Figure 5",
    "the optimal u₂ for J1, as h₁ grows",
    "stays 0",
    assumed=f"{_T}, h₁ from 1 to 10, and that the figure is about J1",
)
def scan_j1_juveniles() -> Finding:
    """Solve J1 at each handling time."""
    largest = max(c.optimum("J1", h_1=h).controls["u_2"].max() for h in _HANDLING)
    return Finding(largest < 1e-4, f"its largest value is {largest:.4f}")


@add(
    9,
    "Figure 5 and Section 6",
    "the optimal u₁ for J1, as h₁ grows",
    "falls to about 0.23, then rises slightly",
    missing="the horizon, the range of h₁, and the summary that is plotted",
    assumed=f"{_T}, the time average, and that the figure is about J1",
    note="Ours rises throughout: a slower crab must attack more often to take the same harvest.",
)
def scan_j1_adults() -> Finding:
    """Solve J1 at each handling time."""
    means = [c.optimum("J1", h_1=h).controls["u_1"].mean() for h in _HANDLING]
    return Finding(
        means[1] < means[0], ", ".join(f"{u:.3f}" for u in means) + f" at h₁ = {_HANDLING}"
    )


@add(
    9,
    "Figure 7",
    "the optimal u₂ for J2, as h₁ grows",
    "drops from 0.7783 to 0 at h₁ = 2.05, with u₁ = 0 throughout",
    assumed=_T,
    note=(
        "With u₁ = 0 the equations do not contain h₁, so no true optimum of that kind can depend on"
        " it. The paper's rule does contain h₁."
    ),
)
def scan_j2() -> Finding:
    """Solve J2 on both sides of the printed jump."""
    below, above = (c.optimum("J2", h_1=h).controls["u_2"].max() for h in (2, 2.1))
    return Finding(
        below - above > 0.5, f"u₂ is at most {below:.4f} at h₁ = 2, and {above:.4f} at h₁ = 2.1"
    )
