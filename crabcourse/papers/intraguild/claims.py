"""What the poster and the thesis state, recomputed."""

from functools import cache

import numpy as np
import sympy as sp

from ...analysis.branches import Diagram
from ...analysis.continuation import bifurcation_diagram
from ...analysis.expressions import equivalent, parse
from ...analysis.model import Model
from ...ledger import Finding, Ledger
from . import models as m
from .thresholds import crab_threshold, onset, poster_quadratic

_poster, _thesis = Ledger(source="Poster"), Ledger(source="Thesis")


def _agreement(ours: dict[str, sp.Expr], theirs: dict[str, sp.Expr]) -> Finding:
    wrong = [name for name in ours if not equivalent(ours[name], theirs[name])]
    return Finding(
        not wrong,
        f"the equation for {', '.join(wrong)} differs" if wrong else "all three equations agree",
    )


def _unscaled(model: Model, groups: dict[str, str]) -> dict[str, sp.Expr]:
    return {name: model.at(groups, rate) for name, rate in model.equations.items()}


def _state(state: dict[str, float]) -> str:
    return "(" + ", ".join(f"{x:z.5f}" for x in state.values()) + ")"


@_poster.add(
    4,
    "Model Analysis",
    "the dimensionless model",
    "follows from the dimensional one",
    assumed="s = rt, U = ahR, V = αηN and W = αP/r, since no scaling is printed",
)
def poster_scaling() -> Finding:
    """Change variables in the dimensional model."""
    return _agreement(
        m.rescale(m.POSTER_DIMENSIONAL, m.POSTER_SCALING), _unscaled(m.POSTER, m.POSTER_GROUPS)
    )


@_poster.add(
    4, "Equilibrium and Stability Analysis", "boundary equilibria", "only (0, 0, 0) and (k, 0, 0)"
)
def poster_boundary() -> Finding:
    """List every equilibrium with a zero component."""
    found = [tuple(eq.state.values()) for eq in m.POSTER.equilibria() if not eq.interior]
    return Finding(found == [(0, 0, 0), (m.POSTER.params["k"], 0, 0)], f"{found}, with k = 0.5")


@_poster.add(4, "Equilibrium and Stability Analysis", "the origin", "a saddle")
def poster_origin() -> Finding:
    """Find the eigenvalues at the origin symbolically."""
    values = sorted(m.POSTER.jacobian({"U": 0, "V": 0, "W": 0}).eigenvals(), key=str)
    signs = {sp.sign(v.subs(m.POSTER.params)) for v in values}
    return Finding(signs == {1, -1}, f"eigenvalues {values}")


@_poster.add(
    4,
    "Equilibrium and Stability Analysis",
    "where (k, 0, 0) loses stability",
    "q* = (M₁ + E)M₂/(Eδk)",
)
def poster_threshold_formula() -> Finding:
    """Solve for a zero eigenvalue, and check the stability on each side."""
    q = crab_threshold(m.POSTER, "q", "k")
    value = float(q.subs(m.POSTER.params))
    below, above = (
        m.POSTER.with_params(q=k * value).equilibria()[1].stability for k in (0.99, 1.01)
    )
    holds = equivalent(q, "(M_1 + E)*M_2/(E*delta*k)") and (below, above) == ("stable", "unstable")
    return Finding(holds, f"q* = {sp.factor(q)}; {below} just below it, {above} just above")


@_poster.add(
    4,
    "Equilibrium and Stability Analysis",
    "the equation for positive equilibria",
    "a quadratic in U",
)
def poster_degree() -> Finding:
    """Eliminate V and W."""
    degree = poster_quadratic().degree()
    return Finding(degree == 2, f"a polynomial of degree {degree}")


@_poster.add(
    4,
    "Equilibrium and Stability Analysis",
    "the number of positive equilibria",
    "at most 2",
    note=(
        "True but not sharp, so the poster's planned search for multiple equilibria would find"
        " none."
    ),
)
def poster_count() -> Finding:
    """Find the sign of the product of the roots, for all positive parameters."""
    first, _, last = poster_quadratic().all_coeffs()
    opposite = sp.posify(sp.factor(last / first))[0].is_negative
    return Finding(
        opposite,
        "the two roots have opposite signs, so at most 1" if opposite else "no bound found",
    )


@_poster.add(4, "Numerical Simulations", "the threshold q*", "18")
def poster_threshold() -> float:
    """Locate the branch point by continuation."""
    (point,) = bifurcation_diagram(m.POSTER, "q", (5, 60), start=[0.5, 0, 0]).special_points
    return point.value


@_poster.add(4, "left panel", "the run with q = 15", "the crabs die out")
def poster_extinction() -> Finding:
    """Simulate from the printed start."""
    end = m.POSTER.with_params(q=15).simulate(m.POSTER_START, 300).final
    return Finding(end["V"] + end["W"] < 1e-9, f"(U, V, W) tends to {_state(end)}")


@_poster.add(4, "right panel", "the run with q = 30", "the crabs persist")
def poster_persistence() -> Finding:
    """Simulate from the printed start, and compare with the positive equilibrium."""
    end, target = m.POSTER.simulate(m.POSTER_START, 300).final, m.POSTER.equilibria()[-1]
    holds = target.interior and np.allclose(list(end.values()), list(target.state.values()))
    return Finding(holds, f"(U, V, W) tends to {_state(end)}")


@_thesis.add(
    3,
    "Section 1.2",
    "the type II and type III responses",
    "both saturate, and only type III is sigmoid",
)
def holling_shapes() -> Finding:
    """Take limits, and the curvature at zero prey."""
    a, h, n = sp.symbols("a h N", positive=True)
    forms = [a * n**k / (a * h * n**k + 1) for k in (1, 2)]
    limits, bends = [sp.limit(f, n, sp.oo) for f in forms], [f.diff(n, 2).subs(n, 0) for f in forms]
    holds = limits == [1 / h] * 2 and bends[0].is_negative and bends[1].is_positive
    return Finding(holds, f"limits {limits}; second derivatives at zero {bends}")


@_thesis.add(
    3,
    "above (1.2)",
    "the growth per head that turns (1.1) into (1.2)",
    "φ(R) = 1 − R/K",
    note="The factor r is left out in the text. Equation (1.2) has it, and we follow the equation.",
)
def logistic_factor() -> Finding:
    """Read the growth per head off (1.2)."""
    growth = m.HOLT_POLIS.at({"N": 0, "P": 0}, m.HOLT_POLIS.equations["R"]) / parse("R")
    return Finding(equivalent(growth, "1 - R/K"), f"φ(R) = {growth}")


@_thesis.add(
    3,
    "Section 1.3",
    "intraguild predation",
    "can produce alternative stable states",
    assumed="our own values for (1.2), with β = 0.45 and K = 5",
)
def alternative_states() -> Finding:
    """Count the stable equilibria."""
    stable = [
        e for e in m.HOLT_POLIS.with_params(beta=0.45, K=5).equilibria() if e.stability == "stable"
    ]
    return Finding(
        len(stable) > 1, "stable (R, N, P): " + " and ".join(_state(e.state) for e in stable)
    )


@_thesis.add(
    5, "Section 2.1", "adults' feeding on bivalves", "linear in P as R grows, and zero as N grows"
)
def feeding_limits() -> Finding:
    """Take both limits of the term in (2.1)."""
    term, names = sp.posify(-m.THESIS.equations["R"].diff(parse("P")) * parse("P"))
    plain = {str(old): new for new, old in names.items()}
    many_r, many_n = (sp.limit(term, plain[v], sp.oo).subs(names) for v in "RN")
    return Finding(
        equivalent(many_r, "P/h'") and many_n == 0, f"the limits are {many_r} and {many_n}"
    )


@_thesis.add(
    5,
    "Section 2.1",
    "the juveniles' gain from bivalves, as the text describes it",
    "b′a′RP/(a′h′R + a″h″N + 1)",
    note=(
        "The text repeats the adults' term. Equation (2.1) has the right one, and (2.4) follows"
        " from it. It is the term that the text earlier says was removed: it stays, as growth and"
        " not as breeding."
    ),
)
def juvenile_feeding() -> Finding:
    """Pick out the term that contains the juveniles' efficiency."""
    term = m.THESIS.equations["N"].diff(parse("b")) * parse("b")
    return Finding(equivalent(term, "b'*a'*R*P/(a'*h'*R + a''*h''*N + 1)"), f"(2.1) has {term}")


@_thesis.add(
    5,
    "(2.2) and Table 2.2",
    "the juveniles' attack rate a, scaled from a′ by mass",
    "0.43",
    missing="the two body masses",
    assumed="the whole-number mass ratio, 5, that the printed a and a′ imply",
    note="The ratio was read back from the answer, so the agreement is no test.",
)
def allometric_rate() -> float:
    """Apply the three-quarter power law."""
    return m.TABLE_2_2["a'"] / 5**0.75


@_thesis.add(
    5,
    "Tables 2.1 and 2.2",
    "the dimensions",
    "make (2.1) consistent and the groups (2.5) dimensionless",
)
def dimensions() -> Finding:
    """Change the units of time, bivalves and crabs, and see that nothing else changes."""
    units = {
        "R k": "A",
        "N P": "B",
        "r m e m' f n": "1/T",
        "a a' a''": "1/(T*B)",
        "h h'": "T*B/A",
        "h''": "T",
        "b b'": "B/A",
        "n'": "1/B",
    }
    change = {name: f"{name}*({unit})" for names, unit in units.items() for name in names.split()}
    pairs = [(f, f * parse(change[v]) / parse(f"{v}*T")) for v, f in m.THESIS.equations.items()]
    pairs += [(parse(g), parse(g)) for g in m.PRINTED_GROUPS.values()]
    good = sum(equivalent(m.THESIS.at(change, before), after) for before, after in pairs)
    return Finding(
        good == len(pairs), f"{good} of {len(pairs)} equations and groups scale correctly"
    )


@_thesis.add(
    5,
    "(2.5)",
    "the scaled birth rate",
    "ν₁ = nh/b",
    note="A prime is missing. Table 2.2 has b = b′, so no number changes.",
)
def birth_group() -> Finding:
    """Read the coefficient of W off the rescaled juvenile equation."""
    rate = m.rescale(m.THESIS, m.THESIS_SCALING)["V"]
    group = sp.simplify(rate.diff(parse("W")).subs(dict.fromkeys(sp.symbols("U V W"), 0)))
    return Finding(equivalent(group, m.PRINTED_GROUPS["nu_1"]), f"ν₁ = {group}")


@_thesis.add(
    5,
    "(2.3)-(2.5) and (3.1)-(3.4)",
    "the dimensionless model and its general form",
    "both follow from (2.1)",
    assumed="ν₁ = nh/b′, and the other 13 groups as printed",
)
def thesis_scaling() -> Finding:
    """Change variables in (2.1), and compare with the type II case of (3.1)."""
    return _agreement(m.rescale(m.THESIS, m.THESIS_SCALING), _unscaled(m.TYPE_II, m.GROUPS))


_SWAPPED = ["psi", "nu_2"]
_OTHERS = [name for name in m.TABLE_2_3 if name not in _SWAPPED]


@_thesis.add(
    5,
    "Table 2.3",
    "κ, γ₁, γ₂, γ₃, γ₄, λ₁, θ, ν₁, δ, μ₁, μ₂ and ε",
    ", ".join(m.TABLE_2_3[n] for n in _OTHERS),
)
def table_2_3() -> list[float]:
    """Evaluate the groups at Table 2.2."""
    return [m.scaled_values()[name] for name in _OTHERS]


@_thesis.add(
    5,
    "Table 2.3",
    "ψ and ν₂",
    ", ".join(m.TABLE_2_3[n] for n in _SWAPPED),
    note="The two entries are swapped. The threshold for invasion does not depend on either.",
)
def table_2_3_swap() -> list[float]:
    """Evaluate the two remaining groups."""
    return [m.scaled_values()[name] for name in _SWAPPED]


@cache
def _diagram(response: str, bistable: bool = False) -> Diagram:
    values = m.scaled_values(m.BISTABLE if bistable else {})
    return bifurcation_diagram(
        m.RESPONSES[response].with_params(values), "nu_1", (0.5, 8), [values["kappa"], 0, 0]
    )


def _stable_ranges(present: str, bistable: bool = False) -> dict[str, tuple[float, float]]:
    """Return, for each response, the range of nu_1 over which one kind of equilibrium is stable."""
    ranges = {}
    for response in m.RESPONSES:
        for branch in _diagram(response, bistable).branches:
            for stability, part in branch.segments():
                kind = "".join(v for v in "UVW" if branch[v][part].any())
                if stability == "stable" and kind == present:
                    ranges[response] = (branch.values[part].min(), branch.values[part].max())
    return ranges


def _describe(ranges: dict[str, tuple[float, float]]) -> str:
    return "; ".join(f"{name}: ν₁ from {a:.4f} to {b:.4f}" for name, (a, b) in ranges.items())


_SCANNED = "Table 2.2, with ν₁ scanned from 0.5 to 8"


@_thesis.add(
    5,
    "Chapter 4",
    "the kinds of equilibrium",
    "(0, 0, 0), (κ, 0, 0), (0, V*, W*) and (U*, V*, W*)",
    assumed="ν₁ = 4.5; at the tabulated ν₁ = 1 only the first two exist",
)
def four_kinds() -> Finding:
    """List which species are present at each equilibrium."""
    found = m.TYPE_II.with_params(nu_1=4.5).equilibria()
    kinds = ["".join(v for v in "UVW" if eq[v]) or "none" for eq in found]
    return Finding(kinds == ["none", "U", "VW", "UVW"], "species present: " + ", ".join(kinds))


@_thesis.add(5, "Chapter 4", "the trivial equilibrium", "always unstable")
def thesis_origin() -> Finding:
    """Look for an eigenvalue that is positive whatever the parameters."""
    rows = [list(model.jacobian({"U": 0, "V": 0, "W": 0})[0, :]) for model in m.RESPONSES.values()]
    return Finding(
        rows == [[1, 0, 0]] * 2,
        f"the Jacobian's first row is {rows[1]}, so {rows[1][0]} is an eigenvalue",
    )


@_thesis.add(
    5,
    "Chapter 4",
    "extinction of the crabs, (κ, 0, 0)",
    "stable at low birth rates",
    assumed=_SCANNED,
    note="The tabulated ν₁ = 1 is in this range, so Table 2.2 describes a bay with no crabs.",
)
def extinction_stable() -> Finding:
    """Compare continuation with the symbolic threshold."""
    ranges = _stable_ranges("U")
    holds = all(np.allclose(ranges[r], (0.5, onset(r, m.scaled_values())[0])) for r in m.RESPONSES)
    return Finding(holds, _describe(ranges))


@_thesis.add(
    5, "Chapter 4", "coexistence", "stable after it branches from (κ, 0, 0)", assumed=_SCANNED
)
def coexistence_stable() -> Finding:
    """Check that its stable range begins at the threshold."""
    ranges = _stable_ranges("UVW")
    holds = all(np.isclose(ranges[r][0], onset(r, m.scaled_values())[0]) for r in m.RESPONSES)
    return Finding(holds, _describe(ranges))


@_thesis.add(
    5,
    "Chapter 4",
    "loss of the bivalves, (0, V*, W*)",
    "stable at unrealistically high birth rates",
    assumed=_SCANNED,
)
def bivalves_lost() -> Finding:
    """Check that its stable range lies above that of coexistence."""
    ranges, before = _stable_ranges("VW"), _stable_ranges("UVW")
    return Finding(
        all(np.isclose(ranges[r][0], before[r][1]) for r in m.RESPONSES), _describe(ranges)
    )


@_thesis.add(
    5,
    "Chapter 4",
    "why crabs persist without bivalves",
    "through cannibalism",
    note=(
        "They persist because the birth term adds biomass that no food pays for. The equilibrium is"
        " real; its cause is different."
    ),
)
def persistence_by_cannibalism() -> Finding:
    """Switch cannibalism off, and see whether the equilibrium survives."""
    with_it, without = (
        sum(eq["P"] for eq in m.THESIS.with_params({"a''": rate}, n=6).equilibria() if not eq["R"])
        for rate in (m.TABLE_2_2["a''"], 0)
    )
    return Finding(
        without == 0, f"at n = 6, P* = {with_it:.3f} with cannibalism and {without:.3f} without"
    )


@_thesis.add(
    5,
    "Chapter 4",
    "bistability",
    "occurs with both responses",
    missing="the parameters of the bistable case",
    assumed="b″ = 0.7 and n′ = 0.1, the rest as in Table 2.2",
    note=(
        "It is possible, as stated. At Table 2.2 itself the bifurcation is forward and there is"
        " none."
    ),
)
def bistability() -> Finding:
    """Find where extinction and a state with crabs are both stable."""
    low, high = _stable_ranges("U", True), _stable_ranges("VW", True)
    overlap = {r: (high[r][0], low[r][1]) for r in m.RESPONSES}
    return Finding(
        all(a < b for a, b in overlap.values()), "two stable states in " + _describe(overlap)
    )


@_thesis.add(
    5,
    "Chapter 4",
    "simulations at different birth rates",
    "end in each of the three stable equilibria",
    assumed="Table 2.2 with ν₁ = 1, 4.5 and 7, from (0.005, 5, 5)",
)
def three_outcomes() -> Finding:
    """Simulate, and see which species are left."""
    ends = [
        m.TYPE_II.with_params(nu_1=rate).simulate([0.005, 5, 5], 500, rtol=1e-8).final
        for rate in (1, 4.5, 7)
    ]
    kinds = ["".join(v for v, x in end.items() if x > 1e-9) for end in ends]
    return Finding(kinds == ["U", "UVW", "VW"], "species left: " + ", ".join(kinds))


@_thesis.add(
    5,
    "Chapter 4",
    "the cannibalism term",
    "is a feedback added to Verdy and Amarasekare's model",
    note=(
        "The term is their intraguild predation. What is new is that eater and eaten are one"
        " species, linked by births and ageing."
    ),
)
def cannibalism_is_new() -> Finding:
    """Remove births, ageing and harvest from (2.1), and compare with (1.3)."""
    renamed = {"n": 0, "e": 0, "f": 0, "k": "K", "a''": "alpha", "h''": "eta", "b''": "beta"}
    closed = m.VERDY_AMARASEKARE.substitute({"rho": 0, "rho'": 0})
    same = _agreement(m.THESIS.substitute(renamed, closed.params).equations, closed.equations)
    return Finding(
        not same.holds, f"without births, ageing and harvest, {same.evidence} with (1.3)"
    )


@_thesis.add(
    3,
    "Section 1.2",
    "the functional response",
    "is the predation rate per prey, as a function of the predators",
    note=(
        "The two words are swapped: it is the rate per predator, as a function of the prey. The"
        " formulas that follow are right."
    ),
)
def response_definition() -> Finding:
    """See what the type II term depends on, once divided by each population."""
    term = parse("a*N*P/(a*h*N + 1)")
    per_prey, per_predator = term / parse("N"), term / parse("P")
    return Finding(
        not per_prey.has(parse("N")), f"per prey it is {per_prey}; per predator, {per_predator}"
    )


LEDGER = Ledger([*_poster, *_thesis])
