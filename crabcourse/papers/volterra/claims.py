"""What the handout states, recomputed."""

import numpy as np
import sympy as sp

from ...analysis.expressions import equivalent, parse
from ...ledger import Finding, Ledger
from .models import FISHED, UNFISHED, catch_table, centre, one_cycle, wartime_fit

LEDGER = Ledger(source="Handout")
add = LEDGER.add


@add(1, "table", "the selachian share of the catch", "rose sharply during the war of 1914-1918")
def wartime_rise() -> Finding:
    """Compare the four full war years with the first year and the last four."""
    share = catch_table().set_index("year")["percent"]
    war, peace = share.loc[1915:1918], share.loc[[1914, 1920, 1921, 1922, 1923]]
    text = f"mean {war.mean():.1f}% in 1915-1918, against {peace.mean():.1f}% in 1914 and 1920-1923"
    return Finding(war.min() > peace.max(), text)


@add(1, "model (1)", "each species on its own", "prey grow without limit, and predators die out")
def species_alone() -> Finding:
    """Solve the model on each axis."""
    t, size = sp.Symbol("t"), sp.Function("size")
    rates = {name: sp.Symbol(name, positive=True) for name in UNFISHED.params}
    limits = []
    for name, other in ("xy", "yx"):
        rate = UNFISHED.equations[name].subs({other: 0, name: size(t)} | rates)
        solution = sp.dsolve(size(t).diff(t) - rate, ics={size(0): 1}).rhs
        limits.append(sp.limit(solution, t, sp.oo))
    text = f"as t grows, x tends to {limits[0]} and y to {limits[1]}".replace("oo", "infinity")
    return Finding(limits == [sp.oo, 0], text)


@add(1, "below (1)", "the matrix form", "diag(α, −γ)·(x, y) + (−βxy, δxy)")
def matrix_form() -> Finding:
    """Subtract the linearisation at the origin, and compare what is left."""
    linear = UNFISHED.jacobian({"x": 0, "y": 0})
    rest = sp.Matrix(list(UNFISHED.equations.values())) - linear * sp.Matrix(sp.symbols("x y"))
    holds = linear == sp.diag(parse("alpha"), parse("-gamma"))
    holds &= all(map(equivalent, rest, ["-beta*x*y", "delta*x*y"]))
    return Finding(holds, f"Jacobian at the origin {linear.tolist()}, remainder {list(rest)}")


@add(
    2,
    "above (2)",
    "fishing effort",
    "E = cos nt",
    note=(
        "An effort cannot be negative, and the handout goes on to treat E as a number. "
        "We read this as a garbled 'E = const'."
    ),
)
def effort_as_printed() -> Finding:
    """Ask whether the printed formula could be an effort."""
    effort = np.cos(np.linspace(0, 2 * np.pi, 1000, endpoint=False) + 1e-3)
    return Finding((effort >= 0).all(), f"negative {np.mean(effort < 0):.0%} of the time")


@add(2, "below (2)", "moderate fishing, under which both species persist", "E < α")
def moderate_fishing() -> Finding:
    """Count coexistence equilibria just on either side of the limit."""
    below, above = (
        sum(eq.interior for eq in FISHED.with_params(E=k * FISHED.params["alpha"]).equilibria())
        for k in (0.999, 1.001)
    )
    text = f"{below} coexistence equilibrium at E = 0.999α, and {above} at E = 1.001α"
    return Finding(below == 1 and above == 0, text)


@add(
    2,
    "second task under (2)",
    "Volterra's principle",
    "fishing shifts the average populations (the direction is left to the reader)",
    assumed="α = 1, β = 0.5, γ = 0.75, δ = 0.25; the proof holds for any values",
)
def volterra_principle() -> Finding:
    """Measure the averages over one cycle at two efforts."""
    models = [FISHED.with_params(E=effort) for effort in (0, 0.5)]
    means = [[one_cycle(model, [6, 1]).mean(v) for v in "xy"] for model in models]
    (x0, y0), (x1, y1) = means
    at_centre = np.allclose(means, [list(centre(model).values()) for model in models])
    text = f"from E = 0 to 0.5, mean prey go from {x0:.3f} to {x1:.3f} and predators from "
    return Finding(at_centre and x1 > x0 and y1 < y0, text + f"{y0:.3f} to {y1:.3f}")


@add(
    2,
    "Experiment",
    "the model's account of the table",
    "the model explains the wartime rise",
    missing="every rate, and the fishing effort",
    assumed="equilibrium before the war, and a constant drop in effort during it",
    note="The direction follows for any rates. The size has to be fitted.",
)
def explains_table() -> Finding:
    """Fit a wartime drop in effort."""
    fit = wartime_fit()
    explained = 1 - np.mean(fit.fun**2) / np.var(catch_table()["percent"])
    text = f"a drop of {fit.x[2]:.2f} per year accounts for {explained:.0%} of the variance"
    return Finding(fit.x[2] > 0, text)
