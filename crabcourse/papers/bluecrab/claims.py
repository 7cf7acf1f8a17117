"""What Xu and others state, recomputed; and two statements of the thesis that the survey tests."""

import numpy as np
import sympy as sp

from ...analysis.expressions import equivalent, parse
from ...analysis.fitting import aicc, akaike_weights, compare_fits
from ...ledger import Finding, Ledger
from . import models as m
from . import steady, survey
from .models import crab_model

_xu, _thesis = Ledger(source="Xu et al."), Ledger(source="Thesis")
add = _xu.add
_DATA = {
    "missing": "the yearly fishing rates and the correction for uncounted juveniles",
    "assumed": (
        "constant fishing of 0.294, an even sex ratio, and recruits scaled to the printed mean"
        " of 118"
    ),
}
_TIED = "k_max tied to x by the paper's own formula"


def _mean_females(first: int, last: int) -> float:
    return float(survey.abundance().loc[first:last, "adult females"].mean())


@add(
    10,
    "Introduction",
    "mean adult females in 1989-1993 and 1994-2007 (millions), and the drop (%)",
    "172, 86, 50",
    assumed="the series starts with the winter of 1989-90, which our table calls 1990",
)
def early_means() -> list[float]:
    """Average the survey."""
    high, low = _mean_females(1990, 1993), _mean_females(1994, 2007)
    return [high, low, 100 * (1 - low / high)]


@add(
    10,
    "Introduction",
    "mean adult females in 2008-2019 (millions)",
    "161",
    note=(
        "Our second-hand figures may be a different revision of the survey. The rebound is clear"
        " either way."
    ),
)
def late_mean() -> float:
    """Average the survey."""
    return _mean_females(2008, 2019)


@add(
    10,
    "Introduction",
    "the decline of the spawning stock in the 1990s (%)",
    "80",
    missing="the series, which is in another paper",
    assumed="the survey's adult females, from their highest to their lowest in 1990-1999",
)
def decline() -> float:
    """Compare peak and trough."""
    females = survey.abundance().loc[:1999, "adult females"]
    return float(100 * (1 - females.min() / females.max()))


@_thesis.add(
    10,
    "Section 1.1",
    "adults above 200 million in 2009",
    "for the first time since 1993",
    note="In our second-hand figures 1994 is just over the line too.",
)
def adults_in_2009() -> Finding:
    """List the years above 200 million."""
    adults = survey.abundance().loc[:2009, ["adult males", "adult females"]].sum(axis=1)
    before, last = adults[adults > 200].index[-2:]
    return Finding(
        (before, last) == (1993, 2009),
        f"{adults[last]} million in {last}, and before that {adults[before]} million in {before}",
    )


@_thesis.add(10, "Section 1.1", "juveniles in 2009", "well below their historic average")
def juveniles_in_2009() -> Finding:
    """Compare with the earlier years."""
    juveniles = survey.abundance()["juveniles"]
    now, before = juveniles[2009], juveniles.loc[:2008].mean()
    return Finding(now < 0.8 * before, f"{now} million, against a mean of {before:.0f} million")


@add(10, "Table 1", "the maturation rate β, for 11 months", "1.09")
def maturation() -> float:
    """Invert the maturation time in years."""
    return 1 / (11 / 12)


@add(
    10,
    "Figure 4 and Table 1",
    "the Ricker parameters α and b",
    "30.62, 0.01256",
    **_DATA,
    note="Both printed values lie within half a standard error of ours.",
)
def ricker_fit() -> list[float]:
    """Fit the curve to the survey."""
    return list(survey.recruitment_fit("rickerm").params.values())


@add(
    10,
    "Table 3",
    "the residual sums of squares, in the table's order",
    ", ".join(str(row[1]) for row in m.TABLE_3.values()),
    **_DATA,
    note=(
        "Our recruits scatter more than the paper's, so its correction was probably not one"
        " constant factor."
    ),
)
def table_3_rss() -> list[float]:
    """Fit all six models."""
    return [survey.recruitment_fit(name).rss for name in m.TABLE_3]


def _scores() -> list[float]:
    return [aicc(rss, 28, k) for k, rss, *_ in m.TABLE_3.values()]


@add(
    10,
    "Table 3",
    "AICc, from the printed RSS",
    ", ".join(row[2] for row in m.TABLE_3.values()),
    assumed="n = 28, the years 1990-2017",
)
def table_3_aicc() -> list[float]:
    """Apply the formula."""
    return _scores()


@add(
    10,
    "Table 3",
    "the first five weights, and hyperAm's as the text gives it",
    ", ".join([row[3] for row in m.TABLE_3.values()][:5] + ["0.268"]),
    assumed="n = 28",
)
def table_3_weights() -> list[float]:
    """Turn the scores into weights."""
    weights = akaike_weights(_scores())
    return [*weights[:5], weights[0]]


@add(
    10,
    "Spawning stock-recruitment function",
    "the weights of rickerAm and linearm",
    "both below 0.01",
    note=(
        "The table itself has 0.05. Both are under the paper's cut-off of 0.10, so its choice is"
        " unaffected."
    ),
)
def excluded_weights() -> Finding:
    """Turn the scores into weights."""
    last = akaike_weights(_scores())[4:]
    return Finding((last < 0.01).all(), f"{last[0]:.3f} and {last[1]:.4f}")


@add(
    10,
    "Table 3",
    "the best recruitment model",
    "hyperAm",
    **_DATA,
    note="In both analyses only linearm is clearly rejected.",
)
def best_model() -> Finding:
    """Rank our six fits."""
    weights = compare_fits({name: survey.recruitment_fit(name) for name in m.RECRUITMENT})["weight"]
    return Finding(
        weights.index[0] == "hyperAm", ", ".join(f"{k} {w:.2f}" for k, w in weights.items())
    )


@add(
    10,
    "Figure 7",
    "the residuals of null and hyperm at low adult densities",
    "are not random",
    **_DATA,
)
def residual_pattern() -> Finding:
    """Count the negative residuals in the seven years with fewest spawners."""
    fits = {name: survey.recruitment_fit(name) for name in ("null", "hyperm", "hyperAm", "rickerm")}
    below = {
        name: int(np.sum(fit.residuals[np.argsort(fit.x)[:7]] < 0)) for name, fit in fits.items()
    }
    return Finding(
        min(below["null"], below["hyperm"]) > 5,
        "negative, out of the lowest 7: " + ", ".join(f"{k} {n}" for k, n in below.items()),
    )


@add(
    10,
    "Figures 5 and 6",
    "the fishing parameters",
    "fₗ = 0.294; fₕ = 37.097 and s = 69.130",
    missing="the harvest series",
    assumed="the printed values, which we can check only against each other",
)
def fishing_fits() -> Finding:
    """Find where the two printed curves cross."""
    gap = parse(f"({m.FISHING['linear']} - {m.FISHING['hyperbolic']})/A").subs(m.TABLE_1)
    (crossing,) = sp.solve(sp.cancel(gap), parse("A"))
    return Finding(crossing > 0, f"the curves cross at {crossing:.1f} females per 1000 m²")


@add(10, "Predation and cannibalism", "A_lin", "27.92")
def typical_adults() -> float:
    """Solve the model with constant predation."""
    return crab_model(predation="constant").equilibria()[-1]["A"]


@add(
    10,
    "Predation and cannibalism",
    "J_lin",
    "30.58",
    assumed="that it was worked out from A_lin as printed",
    note="Without that rounding it is 30.587.",
)
def typical_juveniles() -> float:
    """Read the juveniles off the adults' nullcline."""
    rate = crab_model().equations["A"].subs(m.TABLE_1 | {"A": round(typical_adults(), 2)})
    return float(sp.solve(rate, parse("J"))[0])


@add(
    10,
    "Predation and cannibalism",
    "A_lin = 27.92",
    "lies within the range of the adjusted adult densities",
    assumed="no fishing at all before August, which gives the highest densities possible",
    note="So the model's equilibrium rests on the Ricker curve well beyond the data.",
)
def within_range() -> Finding:
    """Compare with the survey."""
    highest = survey.stock_and_recruits(fishing=0)["A"].max()
    return Finding(typical_adults() <= highest, f"the highest August density is {highest:.1f}")


@add(
    10,
    "Predation and cannibalism",
    "the mean density of recruits",
    "118",
    missing="the correction for uncounted juveniles",
    assumed="no correction here; elsewhere we use the factor that closes this gap",
)
def mean_recruits() -> float:
    """Average the recruits that the survey itself implies."""
    return float(survey.stock_and_recruits()["R"].mean() / survey.juvenile_correction())


@add(10, "Predation and cannibalism", "the juveniles left after 11 months, from 118", "30")
def lowest_juveniles() -> float:
    """Apply the juvenile mortality."""
    return float(survey.PRINTED_MEAN_RECRUITS * np.exp(-m.JUVENILE_MORTALITY * 11 / 12))


@add(10, "Predation and cannibalism", "the formula for k_max", "3(x² + J_lin²)/(4 J_lin A_lin)")
def k_max_formula() -> Finding:
    """Match the sigmoid mortality to 1.5 at the typical state, with p = A_lin."""
    gap = parse(f"{m.PREDATION['sigmoid']} - 3*J/2").subs(
        {"p": parse("A_lin"), "A": parse("A_lin"), "J": parse("J_lin")}
    )
    (formula,) = sp.solve(gap, parse("k_max"))
    return Finding(equivalent(formula, m.K_MAX), str(formula))


@add(10, "Predation and cannibalism", "the range of k_max, for x from 30 to 118", "1.61, 13.05")
def k_max_range() -> list[float]:
    """Evaluate the formula at each end."""
    return [m.k_max(x) for x in m.X_RANGE]


@add(
    10,
    "Predation and cannibalism",
    "k_max at the lower limit x = 31, as the same sentence has it",
    "1.61",
    note="The 31 is a slip for the 30 of the sentence before.",
)
def k_max_at_31() -> float:
    """Evaluate the formula."""
    return m.k_max(31)


@add(
    11,
    "Basic Dynamics",
    "the recruitment forms that satisfy (R)",
    "all except null",
    note="linearm is unbounded. The paper makes no further use of it.",
)
def condition_r() -> Finding:
    """Check each form at zero and at infinity."""
    adults, failing = sp.Symbol("A"), []
    for name, formula in m.RECRUITMENT.items():
        curve = parse(formula).subs({"alpha": 1, "b": 1})
        failing += [name] * bool(
            curve.subs(adults, 0) != 0 or sp.limit(curve, adults, sp.oo) == sp.oo
        )
    return Finding(failing == ["null"], f"all except {' and '.join(failing)}")


@add(
    11,
    "Basic Dynamics",
    "bounds on solutions",
    "J ≤ R_M/β and A ≤ R_M/m",
    assumed="a start inside that box; other solutions approach it",
)
def bounds() -> Finding:
    """Start at the far corner of the box, with no predators or fishing to help."""
    model = crab_model().with_params(p=0, f_l=0)
    most = m.TABLE_1["alpha"] / (2 * np.sqrt(m.TABLE_1["b"]))
    corner = most / np.array([m.TABLE_1["beta"], m.TABLE_1["m"]])
    runs = [
        model.simulate(corner * share, 30) for share in ([1, 1], [1, 0.01], [0.01, 1], [1, 0.06])
    ]
    holds = all((run.y <= corner[:, None] * (1 + 1e-9)).all() for run in runs)
    return Finding(
        holds,
        (
            f"runs from its edges stay in the box J ≤ {corner[0]:.1f}, A ≤ {corner[1]:.1f}"
            if holds
            else "a run leaves the box"
        ),
    )


@add(11, "Basic Dynamics", "limit cycles", "there are none, by Bendixson's criterion")
def bendixson() -> Finding:
    """Find the sign of the divergence for every combination of terms."""
    traces = [
        crab_model("rickerm", p, f).jacobian().trace() for p in m.PREDATION for f in m.FISHING
    ]
    negative = [all(sp.factor(term).is_negative for term in _grouped(trace)) for trace in traces]
    return Finding(
        all(negative),
        f"the divergence is negative for {sum(negative)} of {len(negative)} combinations;"
        " recruitment does not enter it",
    )


def _grouped(trace: sp.Expr) -> list[sp.Expr]:
    """Split a divergence into its part in J and the rest, with every symbol positive."""
    return [
        sp.posify(part)[0]
        for part in trace.as_independent(sp.Symbol("J"), as_Add=True)
        if part != 0
    ]


@add(
    11,
    "Basic Dynamics",
    "when extinction is stable, with linear fishing",
    "m + fₗ > α; always, with an Allee effect",
)
def extinction_linear() -> Finding:
    """Take the determinant at the origin."""
    plain, allee = (
        crab_model(name).jacobian({"J": 0, "A": 0}).det() for name in ("rickerm", "hyperAm")
    )
    holds = equivalent(plain, "beta*(m + f_l - alpha)") and equivalent(allee, "beta*(m + f_l)")
    return Finding(holds, f"determinants {sp.factor(plain)} and {sp.factor(allee)}")


@add(
    11,
    "Basic Dynamics",
    "when extinction is stable, with hyperbolic fishing",
    "m + fₕ > α",
    note=(
        "The slope at zero is fₕ/s. As printed, Table 1 would make extinction stable (38.0 >"
        " 30.62). The general rule before it is right."
    ),
)
def extinction_hyperbolic() -> Finding:
    """Solve for the critical fishing parameter."""
    critical = steady.critical_rate(crab_model(fishing="hyperbolic"))
    return Finding(equivalent(critical, "alpha - m"), f"fₕ > {critical}")


@add(11, "(4)", "the equation for positive equilibria", "as printed")
def equation_4() -> Finding:
    """Evaluate both sides at three equilibria found by elimination."""
    model = crab_model(predation="sigmoid").with_params(x=1, k_max=m.k_max(1), p=100)
    surplus = f"({m.RECRUITMENT['rickerm']} - m*A - f_l*A)"
    gap = parse(f"(m + f_l)*A/beta - x*sqrt({surplus}/(k_max*(p + A) - {surplus}))").subs(
        model.params
    )
    met = [abs(gap.subs("A", eq["A"])) < 1e-8 for eq in model.equilibria() if eq.interior]
    return Finding(
        len(met) == 3 and all(met),
        f"satisfied at {sum(map(bool, met))} of {len(met)} equilibria, for x = 1 and p = 100",
    )


@add(11, "Bistability", "m + fₗ", "1.194")
def adult_loss() -> float:
    """Read the adults' loss rate off the Jacobian."""
    return -crab_model().jacobian_at([0, 0])[1, 1]


def _counts(x: float | np.ndarray, fishing: str = "linear") -> list[int]:
    """Return the numbers of positive equilibria met as p goes from 0 to 400."""
    counts = steady.count_equilibria(
        crab_model(fishing=fishing), p=np.linspace(0.1, 400, 400)[:, None], x=x
    ).ravel()
    return counts[np.append(True, np.diff(counts) != 0)].tolist()


@add(
    11,
    "Figure 8(b)",
    "positive equilibria as p grows",
    "one for x = 5; one, then three, then one for x = 1",
    assumed=_TIED,
)
def figure_8() -> Finding:
    """Count the roots of the polynomial."""
    return Finding(
        (_counts(5), _counts(1)) == ([1], [1, 3, 1]),
        f"{_counts(5)} for x = 5, and {_counts(1)} for x = 1",
    )


@add(
    11,
    "Figure 8",
    "positive equilibria at very small x",
    "two, then none as p grows",
    assumed=f"x = 0.1, and {_TIED}",
    note=(
        "A third, stable equilibrium lies very near zero. The counts 2 and 0 belong to the limit x"
        " = 0."
    ),
)
def small_x() -> Finding:
    """Count the roots of the polynomial."""
    return Finding(_counts(0.1)[-2:] == [2, 0], f"{_counts(0.1)} as p grows")


@add(11, "Bistability", "the x above which there is no bistability", "3", assumed=_TIED)
def bistability_limit() -> float:
    """Locate the cusp."""
    return steady.cusp(crab_model())["x"]


@add(
    11,
    "Bistability",
    "hyperbolic fishing",
    "makes little difference to the diagrams",
    assumed=_TIED,
)
def hyperbolic_cusp() -> Finding:
    """Compare the two cusps, and the pattern of equilibria."""
    a, b = (steady.cusp(crab_model(fishing=name)) for name in m.FISHING)
    text = (
        f"the cusp (p, x) moves from ({a['p']:.0f}, {a['x']:.2f}) to ({b['p']:.0f}, {b['x']:.2f})"
    )
    return Finding(_counts(1, "hyperbolic") == _counts(1) and b["x"] < m.X_RANGE[0] / 5, text)


@add(
    11,
    "Conclusion 1",
    "two stable positive states",
    "are unlikely at realistic parameters",
    assumed=f"x from 30 to 118, p from 0 to 400, {_TIED}, and our own fit of hyperAm",
)
def conclusion_1() -> Finding:
    """Count equilibria over the realistic range, for both recruitment and both fishing forms."""
    grid = {"p": np.linspace(0, 400, 60)[:, None], "x": np.linspace(*m.X_RANGE, 30)}
    most = {
        name: max(
            int(
                steady.count_equilibria(
                    crab_model(name, "tied", f).with_params(values), **grid
                ).max()
            )
            for f in m.FISHING
        )
        for name, values in (("rickerm", {}), ("hyperAm", survey.recruitment_fit("hyperAm").params))
    }
    text = (
        f"at most {most['rickerm']} positive equilibrium with rickerm, and {most['hyperAm']} with"
        " hyperAm (of which one is a saddle)"
    )
    return Finding(most["rickerm"] < 3 and most["hyperAm"] < 4, text)


_ADULTS = "sqrt((alpha*beta/((l + beta)*(m + f_l)) - 1)/b)"


@add(
    12, "below (6)", "the adults under constant predation", "A = √((αβ/((1.5 + β)(m + fₗ)) − 1)/b)"
)
def constant_adults() -> Finding:
    """Compare with the equilibrium found by elimination."""
    model = crab_model(predation="constant").with_params(f_l=2)
    printed, ours = float(parse(_ADULTS).subs(model.params)), model.equilibria()[-1]["A"]
    return Finding(
        np.isclose(printed, ours),
        f"at fₗ = 2 the formula gives {printed:.4f}, and elimination {ours:.4f}",
    )


@add(
    12,
    "below (6)",
    "the juveniles under constant predation",
    "J = (m + fₗ)A",
    note="A division by β is missing. The printed J_lin includes it.",
)
def constant_juveniles() -> Finding:
    """Solve the adults' equation."""
    (juveniles,) = sp.solve(crab_model().equations["A"], parse("J"))
    return Finding(equivalent(juveniles, "(m + f_l)*A"), f"J = {juveniles}")


def _critical(predation: str) -> float:
    model = crab_model(predation=predation)
    return float(steady.critical_rate(model).subs(model.params))


@add(12, "Figure 9(a)", "the critical fishing rate under constant predation", "11.99")
def critical_constant() -> float:
    """Solve for a zero determinant at the origin."""
    return _critical("constant")


@add(12, "Figure 9(b)", "the critical fishing rate under sigmoid predation", "29.72")
def critical_sigmoid() -> float:
    """Solve for a zero determinant at the origin."""
    return _critical("tied")


@add(
    12,
    "Figure 9",
    "adults under sigmoid predation, at low fishing rates",
    "are fewer than under constant predation",
    missing="the x and p of Figure 9(b)",
    assumed=f"p = A_lin, three values of x, and {_TIED}",
    note="The two curves always cross at fₗ = 0.294, where they were matched.",
)
def low_fishing() -> Finding:
    """Find the range of fishing rates in which that is so."""
    rates = np.arange(0, 11.9, 0.02)
    constant = steady.positive_roots(crab_model(predation="constant"), f_l=rates)[:, 0]
    lower = {
        x: rates[steady.positive_roots(crab_model(), f_l=rates, x=x)[:, 0] < constant]
        for x in (30, 74, 118)
    }
    return Finding(
        all(map(len, lower.values())),
        "; ".join(f"x = {x}: for fₗ from {f[0]:.1f} to {f[-1]:.1f}" for x, f in lower.items()),
    )


@add(
    12,
    "Conclusion 2",
    "hyperbolic fishing",
    "does not cause extinction",
    assumed=f"p = A_lin, x = 30, 74 or 118, and {_TIED}",
)
def conclusion_2() -> Finding:
    """Classify every equilibrium."""
    model = crab_model(fishing="hyperbolic")
    kinds = {
        tuple(eq.stability for eq in model.with_params(x=x).equilibria()) for x in (30, 74, 118)
    }
    critical = steady.critical_rate(model).subs(model.params)
    return Finding(
        kinds == {("unstable", "stable")},
        f"extinction is {min(kinds)[0]}, and stays so up to fₕ = {critical:.0f}",
    )


@add(
    12,
    "Conclusion 3",
    "sigmoid predation",
    "lets crabs survive heavier fishing than constant predation does",
)
def conclusion_3() -> Finding:
    """Find the sign of the difference between the two critical rates, for any parameters."""
    gain = sp.factor(
        steady.critical_rate(crab_model()) - steady.critical_rate(crab_model(predation="constant"))
    )
    return Finding(
        sp.posify(gain)[0].is_positive, f"the critical rate is higher by {gain}, where l = 1.5"
    )


LEDGER = Ledger([*_xu, *_thesis])
