"""Claims about foraging, equilibria and stability: Sections 2, 3 and 6, and A.1 to A.3."""

from collections.abc import Iterable

import numpy as np
import sympy as sp

from ...analysis.expressions import compile_function, equivalent, parse
from ...analysis.model import Model
from ...ledger import Finding, Ledger
from . import models as m
from .theorems import is_stable, promises_stability, random_parameters

LEDGER = Ledger(source="Lyu et al.")
add = LEDGER.add


def matches(ours: Iterable[sp.Expr], printed: Iterable[str | sp.Expr]) -> Finding:
    """Compare derived formulas with printed ones, pair by pair."""
    same = [equivalent(a, b) for a, b in zip(ours, printed, strict=True)]
    return Finding(all(same), f"{sum(same)} of {len(same)} printed formulas equal the derived ones")


def _settles(model: Model, starts: list[list[float]]) -> np.ndarray:
    ends = np.array([model.simulate(start, 20_000, rtol=1e-9).y[:, -1] for start in starts])
    if not np.allclose(ends, ends[0], rtol=1e-5):
        raise ValueError("The starts do not lead to one state.")
    return ends[0]


@add(
    6,
    "Assumption 3",
    "fecundity under the epibiont",
    "a(K − e)/K, which is a/2 at e = K",
    note="The formula lacks a factor ½. Equation (2.5) has it, and we follow (2.5).",
)
def fecundity() -> Finding:
    """Evaluate the printed formula at e = K."""
    value = m.FULL.at({"e": "K"}, parse("a*(K - e)/K"))
    return Finding(equivalent(value, "a/2"), f"it is {value} at e = K")


@add(
    6,
    "(A.1)",
    "the juvenile term of the energy intake",
    "e₁u₁M_J in the numerator",
    note="A slip for e₂u₂M_J. The derivatives that follow it use the right form.",
)
def intake_formula() -> Finding:
    """Compare with the crab's gain in (2.1)."""
    holds = equivalent(m.INTAKE, "e_1*u_1*(M_A + M_J)/(1 + h_1*u_1*M_A + h_2*u_2*M_J)")
    return Finding(holds, f"(2.1) has the numerator {sp.numer(parse(m.INTAKE))}")


@add(6, "(A.3)-(A.7)", "the slopes of the intake, and the two switching densities", "as printed")
def strategy_map() -> Finding:
    """Differentiate the intake, and solve for where each slope changes sign."""
    first, second = (parse(m.INTAKE).diff(u) for u in sp.symbols("u_1 u_2"))
    switches = sp.solve(second.subs("u_1", 1), parse("M_A")) + sp.solve(
        first.subs("u_2", 1), parse("M_J")
    )
    gap, square = "(e_1*h_2 - e_2*h_1)", "(1 + h_1*u_1*M_A + h_2*u_2*M_J)^2"
    slopes = [f"(M_A*e_1 + M_A*M_J*u_2*{gap})/{square}", f"M_J*(e_2 - M_A*u_1*{gap})/{square}"]
    return matches([first, second, *switches], [*slopes, f"e_2/{gap}", f"-e_1/{gap}"])


@add(
    6,
    "Lemma A.1",
    "a single-prey diet when d₁ exceeds the other prey's e/h",
    "is the only optimal one",
    assumed="the mussels are at the coexistence equilibrium, as in the proof",
    note=(
        "It is not so 'irrespective of mussel density', as the text above the lemma says. Nor does"
        " (5.32) meet the lemma's condition."
    ),
)
def lemma() -> Finding:
    """Compare the three diets at equilibrium, for random parameters."""
    values, cases, wins = random_parameters(), 0, 0
    names = [*m.CLEAN.variables, *values, "u_1", "u_2"]
    intake = compile_function(names, [parse(m.INTAKE)], vectorized=True)
    for fouled, other, best in ((False, "2", 0), (True, "1", 2)):
        with np.errstate(invalid="ignore"):
            state = compile_function(values, m.coexistence(fouled).values(), True)(*values.values())
        keep = (state > 0).all(axis=0) & (
            values["d_1"] > values[f"e_{other}"] / values[f"h_{other}"]
        )
        gains = [intake(*state, *values.values(), *diet)[0][keep] for diet in m.DIETS.values()]
        cases, wins = cases + keep.sum(), wins + np.sum(np.argmax(gains, axis=0) == best)
    return Finding(
        wins == cases > 0, f"best in {wins} of {cases} random cases that meet the condition"
    )


@add(
    6,
    "Theorem 3.1",
    "solutions",
    "are ultimately bounded",
    assumed="e₁ and e₂ are at most 1, as in the paper",
    note=(
        "The theorem is true, but the printed proof's lower bound (3.9) grows without limit and so"
        " contradicts it. Chapter 6 gives another proof."
    ),
)
def bounded() -> Finding:
    """Check our own bound on C + M_A + 2 M_J along a run from a large start."""
    p = m.FULL.params
    decay = min(p["d_1"], p["b"] / 2)
    ceiling = (2 * p["a"] + decay) ** 2 / (4 * p["delta_1"] * decay)
    run = m.FULL.simulate([30, 30, 30, 0.01], 5000, rtol=1e-8)
    total = run.evaluate("C + M_A + 2*M_J")
    holds = (total <= ceiling + total[0] * np.exp(-decay * run.t)).all()
    return Finding(
        holds,
        f"C + M_A + 2M_J falls from {total[0]:.0f} to {total[-1]:.2f}, under the bound"
        f" {ceiling:.1f}",
    )


_D1, _D2 = "(e_1 - d_1*h_1)", "(e_2 - d_1*h_2)"
_ROOT = f"sqrt(b*d_1/({_D2}*delta_1))"


@add(6, "(3.17)-(3.19) and (6.2)", "coexistence without the epibiont", "as printed")
def clean_equilibrium() -> Finding:
    """Solve the equations symbolically."""
    printed = [f"e_1*(a*{_D1} - d_1*delta_1)/{_D1}^2", f"d_1/{_D1}", f"a*d_1/(b*{_D1})"]
    return matches(m.coexistence(False).values(), printed)


@add(6, "(3.26)-(3.28) and (6.3)", "coexistence at e = K", "as printed")
def fouled_equilibrium() -> Finding:
    """Solve the equations symbolically."""
    return matches(
        m.coexistence(True).values(), [f"a*e_2*{_ROOT}/(2*d_1) - e_2*b/{_D2}", _ROOT, f"d_1/{_D2}"]
    )


@add(
    6,
    "Sections 3.2 and 3.3, (3.20) and (3.30)",
    "the crab-free states, and when crabs can invade them",
    "e₁ − d₁h₁ > d₁δ₁/a, and e₂ − d₁h₂ > 4bd₁δ₁/a²",
)
def invasion() -> Finding:
    """Check the printed states, and solve for a zero growth rate of rare crabs."""
    ours, printed = [], []
    for model, share, gain, bound in (
        (m.CLEAN, "a", "e_1", "d_1*h_1 + d_1*delta_1/a"),
        (m.FOULED, "(a/2)", "e_2", "d_1*h_2 + 4*b*d_1*delta_1/a^2"),
    ):
        state = {"C": 0, "M_A": f"{share}/delta_1", "M_J": f"{share}^2/(b*delta_1)"}
        ours += [model.at(state, rate) for rate in model.equations.values()]
        ours += sp.solve(model.jacobian(state)[0, 0], parse(gain))
        printed += ["0", "0", "0", bound]
    return matches(ours, printed)


@add(
    6,
    "Section 3.3",
    "the number of equilibria",
    "5",
    note=(
        "The list leaves out coexistence with e = 0, which Section 3.2 had found. It is unstable to"
        " the epibiont."
    ),
)
def equilibrium_count() -> int:
    """Find them all, with the set (5.32)."""
    return len(m.FULL.equilibria())


@add(6, "Section 3.3", "the origin, (0, 0, 0, K) and the states with e = 0", "are unstable")
def unstable_boundary() -> Finding:
    """Classify them, with the set (5.32)."""
    found = [eq.stability for eq in m.FULL.equilibria() if not eq["e"] or not eq["M_A"]]
    return Finding(
        set(found) == {"unstable"}, f"{found.count('unstable')} of {len(found)} are unstable"
    )


@add(6, "(A.9)-(A.15)", "the Jacobian without the epibiont", "as printed")
def clean_jacobian() -> Finding:
    """Differentiate, and substitute the equilibrium."""
    middle = f"-(a*{_D1}^2 + d_1^2*delta_1*h_1 + d_1*delta_1*e_1)/(e_1*{_D1})"
    printed = ["0", f"a*{_D1} - d_1*delta_1", "0", "-d_1/e_1", middle, "b", "0", "a", "-b"]
    return matches(m.CLEAN.jacobian(m.coexistence(False)), printed)


@add(
    6,
    "(A.25)",
    "the juveniles' birth term at e = K",
    "aM_A",
    note="A slip for (a/2)M_A. The Jacobian (A.31) uses a/2.",
)
def fouled_births() -> Finding:
    """Read the coefficient off (2.3) at e = K."""
    coefficient = m.FOULED.jacobian()[2, 1]
    return Finding(equivalent(coefficient, "a"), f"({coefficient})·M_A")


@add(6, "(A.26)-(A.32)", "the Jacobian at e = K", "as printed")
def fouled_jacobian() -> Finding:
    """Differentiate, and substitute the equilibrium."""
    printed = [
        "0",
        "0",
        f"(a*{_D2}*{_ROOT} - 2*b*d_1)*{_D2}/(2*d_1)",
        "0",
        f"-2*delta_1*{_ROOT}",
        "b",
        "-d_1/e_2",
        "a/2",
    ]
    printed.append(f"-(a*{_D2}^2*{_ROOT} + 2*b*d_1^2*h_2)/(2*e_2*d_1)")
    return matches(m.FOULED.jacobian(m.coexistence(True)), printed)


def _counterexample(theorem: str, values: dict[str, float]) -> Finding:
    model = m.CLEAN.with_params(values)
    eq = model.equilibria()[-1]
    refuted = promises_stability(theorem, model.params) and eq.stability == "unstable"
    where = ", ".join(f"{k} = {v}" for k, v in values.items())
    return Finding(
        not refuted, f"at {where} an eigenvalue has real part {eq.eigenvalues[0].real:+.4f}"
    )


def _sampled(theorem: str, fouled: bool) -> Finding:
    values = random_parameters()
    promised, stable = promises_stability(theorem, values), is_stable(fouled, values)
    kept = np.sum(promised & stable)
    text = (
        f"stable in {kept} of {promised.sum()} random sets that meet it, and in"
        f" {np.sum(stable & ~promised)} that do not"
    )
    return Finding(kept == promised.sum() > 0, text)


@add(
    6,
    "Theorem 3.2",
    "a sufficient condition for stability at e = 0",
    "e₁ − d₁h₁ < d₁δ₁/a + d₁δ₁e₁/(ah₁)",
    note=(
        "These values meet the condition. Its last term has a stray d₁, which is harmless when d₁ <"
        " 1, as in all the paper's examples."
    ),
)
def theorem_3_2() -> Finding:
    """Try a set that satisfies the printed bound."""
    return _counterexample("3.2", m.AGAINST_3_2)


@add(
    6,
    "(A.21)",
    "the inequality from which Theorem 3.2 is derived",
    "is sufficient for stability",
    note="Solved correctly it gives e₁ − d₁h₁ < d₁δ₁/a + δ₁e₁/(ah₁).",
)
def inequality_a_21() -> Finding:
    """Test the corrected bound on random parameters."""
    return _sampled("3.2 corrected", False)


@add(
    6,
    "Theorem 3.3",
    "a sufficient condition for stability at e = K",
    "4bd₁δ₁/a² < e₂ − d₁h₂ < 16bd₁δ₁/a²",
    note="It is far from necessary: the paper's own set (5.32) lies outside it, and is stable.",
)
def theorem_3_3() -> Finding:
    """Test the bound on random parameters."""
    return _sampled("3.3", True)


@add(
    6,
    "Theorem 3.4 and Remark 4",
    "a sufficient condition for global stability",
    "(3.32)",
    note=(
        "These values meet (3.32), and the equilibrium is not even locally stable. The proof's"
        " function C + M_A + M_J has no minimum there, so it is not a Lyapunov function, at e = 0"
        " or at e = K."
    ),
)
def theorem_3_4() -> Finding:
    """Try a set that satisfies the printed condition."""
    return _counterexample("3.4", m.AGAINST_3_4)


@add(
    6,
    "Figure 2",
    "the level reached from both starts",
    "0.9312, 0.0326, 0.2394",
    note=(
        "Both runs do reach one level, and it is (3.17)-(3.19). The printed 0.0326 is M_A less ε ="
        " 0.2; we cannot trace the other two."
    ),
)
def figure_2() -> np.ndarray:
    """Simulate from both printed starts."""
    return _settles(m.CLEAN.with_params(m.FIGURE_2), [[0.5] * 3, [500] * 3])


@add(
    6,
    "Figure 9",
    "the steady state at e = K",
    "0.5722, 0.1244, 0.0309",
    note="One digit of the crab density differs. Equation (3.26) agrees with ours.",
)
def figure_9() -> np.ndarray:
    """Simulate from both printed starts."""
    return _settles(m.FOULED, [[1, 1, 1], [0.6, 0.1, 0.04]])


@add(
    6,
    "Figure 9(b)",
    "the approach to the steady state",
    "takes about 200 days",
    missing="what counts as steady",
    assumed="every density stays within 2% of its limit",
)
def settling_time() -> Finding:
    """Find the last time at which any density is more than 2% away."""
    run = m.FOULED.simulate([0.6, 0.1, 0.04], 2000, points=2001)
    days = run.t[(np.abs(run.y / run.y[:, -1:] - 1) > 0.02).any(axis=0)].max()
    return Finding(100 < days < 300, f"{days:.0f} days")


@add(
    6,
    "Figure 10",
    "the steady state at e = 0",
    "0.3020, 0.171, 0.01023",
    note=(
        "The last two look like slipped decimal points. With those moved, all three are within 1%"
        " of ours, as a run stopped early would be."
    ),
)
def figure_10() -> np.ndarray:
    """Simulate from both printed starts."""
    return _settles(m.CLEAN.with_params(m.FIGURE_10), [[1, 1, 1], [0.1] * 3])


@add(
    6,
    "Remark 5",
    "juvenile mussels at e = K, from (1, 1, 1)",
    "fall by over 90% in a few days, to about 0.03",
)
def juvenile_crash() -> Finding:
    """Find when they first pass 0.1, and where they end."""
    run = m.FOULED.simulate([1, 1, 1], 2000, points=20_001, rtol=1e-8)
    day, end = run.t[np.argmax(run["M_J"] < 0.1)], run.final["M_J"]
    return Finding(
        0 < day < 10 and round(end, 2) == 0.03,
        f"below 0.1 after {day:.1f} days, ending at {end:.4f}",
    )


@add(6, "(6.1)", "when the epibiont lowers the juvenile mussels", "be₁ + d₁h₂a < ae₂ + d₁h₁b")
def juveniles_decline() -> Finding:
    """Clear the positive denominators from the difference of the two levels."""
    fall = m.coexistence(False)["M_J"] - m.coexistence(True)["M_J"]
    return matches([fall * parse(f"b*{_D1}*{_D2}/d_1")], ["a*e_2 + d_1*h_1*b - b*e_1 - d_1*h_2*a"])


@add(
    6,
    "below (6.1)",
    "fewer juvenile mussels under the epibiont",
    "lead to fewer adults",
    note="With the paper's own set (5.32) the adults increase, because the crabs stop eating them.",
)
def adults_decline() -> Finding:
    """Compare the two equilibria."""
    (_, a0, j0), (_, a1, j1) = (m.coexistence_at(m.FULL, fouled) for fouled in (False, True))
    return Finding(
        j1 >= j0 or a1 < a0,
        f"juveniles go from {j0:.4f} to {j1:.4f}, and adults from {a0:.4f} to {a1:.4f}",
    )


@add(
    6,
    "below (6.3)",
    "the epibiont",
    "can reduce the crabs",
    assumed="the set (5.32), with δ₁ raised to 0.4",
    note="It can, but with (5.32) itself the crabs increase.",
)
def crabs_decline() -> Finding:
    """Compare the two equilibria where mussels compete strongly."""
    before, after = (
        m.coexistence_at(m.FULL.with_params(delta_1=0.4), fouled)[0] for fouled in (False, True)
    )
    return Finding(after < before, f"crabs go from {before:.4f} to {after:.4f}")


@add(
    6,
    "Section 6",
    "the death rate of crabs that survive 90 to 100 days unfed",
    "0.015",
    missing="the rule that turns a survival time into a rate",
    assumed="a mean survival of 95 days",
)
def death_rate() -> float:
    """Invert the mean survival time."""
    return 1 / np.mean([90, 100])


@add(
    6,
    "Section 6 and (5.32)",
    "the maturation rate b used in the simulations",
    "between 0.005 and 0.01",
    note=(
        "The simulations use a mussel that matures in 20 days, not in the 100 to 200 that the"
        " discussion argues for."
    ),
)
def maturation_rate() -> Finding:
    """Compare the two places in the paper."""
    return Finding(0.005 <= m.SET_5_32["b"] <= 0.01, f"(5.32) has b = {m.SET_5_32['b']}")
