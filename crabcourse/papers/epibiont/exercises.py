"""Exercises for Chapters 6 to 9. Saved notebooks call these names, so they never change."""

from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from ...analysis.control import ControlProblem
from ...analysis.expressions import parse
from ...analysis.model import Model
from ...display.exercises import Choice, Code, Derive, Goal, Written
from . import control, harvest
from . import models as m
from .theorems import hopf_polynomial

_NAMES = list(m.SET_5_32)

# Chapter 6

switching_density = Derive(
    lambda: sp.solve(parse(m.INTAKE).diff(parse("u_2")).subs("u_1", 1), parse("M_A"))[0],
    names=_NAMES,
    mistakes=[
        (
            "e_2/(e_2*h_1 - e_1*h_2)",
            "Check the sign: it must be positive when adults are the more profitable.",
        ),
        ("e_1/(e_2*h_1 - e_1*h_2)", "That is the juvenile density at which adults are dropped."),
    ],
    hints=["Put u₁ = 1 in the numerator of the second slope, and set it to zero."],
    praise="The density of juveniles is not in it.",
)


def _diet_switch(h_1: float, juveniles: float) -> tuple[bool, str]:
    best = list(m.DIETS)[np.argmax(m.intakes(2, juveniles, h_1=h_1))]
    return best == "juveniles only", f"The best diet is: {best}."


diet_switch = Goal(
    _diet_switch,
    hints=[
        "First make juveniles the more profitable prey.",
        "A poor prey is dropped only when the better one is common.",
    ],
    praise="Both things were needed: slow adults, and plenty of juveniles.",
)

fouled_adults = Derive(
    lambda: m.coexistence(True)["M_A"],
    names=_NAMES,
    mistakes=[
        ("d_1/(e_2 - d_1*h_2)", "That is the juveniles' level. Use it in the adults' equation."),
        ("b*d_1/(delta_1*(e_2 - d_1*h_2))", "The adults' equation gives the square of M_A."),
    ],
    hints=["The crab's equation fixes M_J.", "Nobody eats the adults, so bM_J = δ₁M_A²."],
    praise="The fecundity is not in it: extra larvae only feed more crabs.",
)


def _crab_decline(delta_1: float, e_2: float) -> tuple[bool, str]:
    model = m.FULL.with_params(delta_1=delta_1, e_2=e_2)
    before, after = (m.coexistence_at(model, fouled)[0] for fouled in (False, True))
    return after < before, f"Crabs go from {before:.3f} to {max(after, 0):.3f}."


crab_decline = Goal(
    _crab_decline,
    hints=["After the invasion the crabs live on juveniles. What limits the supply, or its worth?"],
    praise="So the invader can harm the crabs, as the paper says, but it need not.",
)

sufficient_condition = Choice(
    [
        (
            "The theorem is wrong.",
            "A sufficient condition says nothing about the cases that fail it.",
        ),
        (
            "The simulation is wrong.",
            "The eigenvalues confirm it, and the theorem does not contradict it.",
        ),
        (
            "Nothing is wrong: the condition is sufficient but not necessary.",
            "Only an unstable case inside the hatched region could refute the theorem.",
        ),
    ],
    correct="c",
    hints=["Does the theorem say 'if', or 'only if'?"],
)

lyapunov_flaw = Written(
    [
        "Do you say where a Lyapunov function must have its minimum?",
        "Do you consider a solution that starts with all three densities tiny?",
        "Do you say what such a sum can prove?",
    ],
    hints=[
        "If V decreased along every solution, could a small population ever grow to the"
        " equilibrium?"
    ],
)

# Chapter 7


def _crossing_frequency() -> sp.Expr:
    omega, a_0, a_1, a_2 = sp.symbols("omega A_0 A_1 A_2", positive=True)
    z = sp.I * omega
    return sp.solve(sp.im(z**3 + a_2 * z**2 + a_1 * z + a_0), omega)[0]


hopf_frequency = Derive(
    _crossing_frequency,
    names=["A_0", "A_1", "A_2"],
    mistakes=[
        ("A_1", "That is ω². Take the root."),
        (
            "sqrt(A_0/A_2)",
            "That is right too at a Hopf point, where A₀ = A₁A₂. Now write it with A₁ alone.",
        ),
    ],
    hints=["Put z = iω in the cubic, and set the imaginary part to zero."],
    praise="The real part gives ω² = A₀/A₂, and the two agree exactly when A₂A₁ = A₀.",
)

critical_maturation = Derive(
    lambda: sp.solve(hopf_polynomial().LC(), parse("b"))[0],
    names=_NAMES,
    mistakes=[("e_1/h_1", "A term in d₁ is missing."), ("(e_1 - d_1*h_1)*h_1", "Divide by h₁.")],
    hints=["Only one factor of the leading coefficient contains b."],
    praise="Quick maturation and slow handling guarantee a Hopf point.",
)


def _oscillating(a: float) -> tuple[bool, str]:
    model = m.CLEAN.with_params(m.FIGURE_3, a=a)
    growth = np.linalg.eigvals(model.jacobian_at(m.coexistence_at(model, False))).real.max()
    return abs(growth) < 4e-4, f"The largest real part is {growth:+.4f} per day."


find_hopf = Goal(
    _oscillating,
    hints=["Watch the complex pair cross the vertical line."],
    praise="Notice how very slowly the swings change here.",
)


def _liu(jacobian: np.ndarray) -> float:
    _, a_2, a_1, a_0 = np.poly(jacobian)
    return a_2 * a_1 - a_0


liu_function = Code(
    _liu,
    cases=lambda: [
        (model.jacobian_at(m.coexistence_at(model, True)),)
        for model in (m.FOULED, m.FOULED.with_params(a=1, b=0.5))
    ],
    mistakes=[
        (
            lambda J: -_liu(J),
            "The sign is reversed: it should be positive when the equilibrium is stable.",
        )
    ],
    hints=["np.poly(J) returns [1, A2, A1, A0]."],
)

searching_for_cycles = Choice(
    [
        (
            "There is no Hopf bifurcation.",
            "That holds for the values tried. Seven parameters leave a great deal of room.",
        ),
        (
            "Hopf bifurcations are absent or uncommon in the region that was searched.",
            "A search can establish existence, with one example. It can only suggest absence.",
        ),
        (
            "The solver must have been inaccurate.",
            "The runs may all have been right. At the set (5.32) there really is no Hopf point.",
        ),
    ],
    correct="b",
    hints=["How many examples prove 'possible'? How many prove 'impossible'?"],
)

# Chapter 8

_POND = ControlProblem(
    Model({"x": "r*x*(1 - x/K) - u*x"}, {"r": 1, "K": 1, "u": 0}),
    {"u": (0, 1)},
    "u*x",
    initial=[1],
    horizon=1,
)

logistic_adjoint = Derive(
    lambda: _POND.adjoint_equations()["x"].subs("lambda_x", parse("lambda")),
    names=["r", "K", "u", "x", "lambda"],
    mistakes=[
        ("u + lambda*(r - 2*r*x/K - u)", "That is ∂H/∂x. The adjoint's rate is its negative."),
        ("-lambda*(r - 2*r*x/K - u)", "The payoff ux depends on x too."),
        ("-u - lambda*(r - r*x/K - u)", "Differentiate rx(1 − x/K) with the product rule."),
    ],
    hints=["H = ux + λ(rx(1 − x/K) − ux)."],
)

own_sweep = Code(
    harvest.euler_sweep,
    cases=lambda: [(np.zeros(401),), (np.linspace(0.6, 0, 401),)],
    rtol=0.02,
    mistakes=[
        (
            lambda u: harvest.euler_sweep(u, sign=-1),
            "The sign is reversed. Going backwards subtracts dt times the rate, and u = −λ.",
        ),
        (
            lambda u: harvest.euler_sweep(u, growth_in_adjoint=0),
            "The adjoint's rate has a second term, −rλ.",
        ),
        (
            lambda u: harvest.euler_sweep(u, growth_in_adjoint=-1),
            "Check the sign of the term in rλ.",
        ),
    ],
    hints=[
        "Start from lam[-1] = 0, and loop with k from len(u) - 1 down to 1.",
        "lam[k - 1] = lam[k] - dt*(c*x[k] - r*lam[k]).",
    ],
    praise="The explorer below now runs your function. Run its cell again.",
)


def _converges(weight: float) -> tuple[bool, str]:
    u = np.zeros(101)
    for _ in range(12):
        change = harvest.euler_sweep(u) - u
        u = u + weight * change
    error = np.abs(change).max()
    return (
        error < 1e-2,
        f"The twelfth sweep asks for a change of {error:.2g}; the aim is below 0.01.",
    )


tame_the_sweep = Goal(
    _converges,
    hints=["Too large a weight overshoots, and too small a one creeps."],
)


def _last_stretch() -> float:
    backwards = Model({"adjoint": "1 + adjoint*(0.5 - 1)"})
    return brentq(lambda span: backwards.simulate([0], span, points=2).final["adjoint"] - 1, 0.1, 4)


switching_time = Derive(
    lambda: 4 - _last_stretch(),
    rtol=0.01,
    mistakes=[("2*log(2)", "That is the length of the last stretch. Subtract it from T = 4.")],
    hints=[
        "With u = 1, λ′ = −1 + λ/2 and λ(4) = 0.",
        "So λ = 2(1 − exp(−(4 − t)/2)). When is that 1?",
    ],
)


def _beat_fishery(opening: float, effort: float, closing: float) -> tuple[bool, str]:
    mine, best = (
        harvest.fishing_plan(opening, effort, closing).objective,
        harvest.best_fishing().objective,
    )
    return (
        mine > 0.995 * best,
        f"Your catch is {mine:.3f}, which is {mine / best:.1%} of the optimum.",
    )


beat_the_fishery = Goal(
    _beat_fishery,
    hints=[
        "The stock grows fastest at x = ½. Get there quickly, and stay there.",
        "Fish that are left at the end earn nothing.",
    ],
    praise="You can come very close, but you cannot pass it.",
)

end_of_the_world = Choice(
    [
        ("Stocks grow faster near the horizon.", "The equation for x does not contain time."),
        (
            "The payoff puts no value on fish that remain at the horizon.",
            (
                "That is what λ(T) = 0 says. A terminal payoff of x, the price of a fish in the"
                " net, would end the rush."
            ),
        ),
        (
            "It is a numerical artefact.",
            "It follows from the maximum principle, and stays as the grid is refined.",
        ),
    ],
    correct="b",
    hints=["What is a fish worth at time T?"],
)

# Chapter 9

competition_slope = Derive(
    lambda: control.problem("J3").hamiltonian.diff(parse("delta_1")),
    names=["delta_1", "C", "M_A", "M_J", "lambda_C", "lambda_MA", "lambda_MJ"],
    mistakes=[
        ("-lambda_MA*M_A^2", "The payoff contains δ₁ too."),
        ("-delta_1 - 2*lambda_MA*M_A", "Differentiate by δ₁, not by M_A."),
    ],
    hints=["δ₁ appears once in the payoff, and once in the adults' equation."],
    praise="H is concave in δ₁, so here clipping the stationary point is right.",
)


def _best_on_square(hamiltonian: Any) -> tuple[float, float]:
    grid = np.linspace(0, 1, 101)
    return max(((u_1, u_2) for u_1 in grid for u_2 in grid), key=lambda u: hamiltonian(*u))


best_on_square = Code(
    _best_on_square,
    cases=lambda: [
        (lambda a, b: (a - 0.4) * (b - 0.3),),
        (lambda a, b: a - (b - 0.25) ** 2,),
        (lambda a, b: -((a - 0.5) ** 2) - b,),
    ],
    rtol=0.03,
    mistakes=[
        (
            lambda H: max([(0, 0), (0, 1), (1, 0), (1, 1)], key=lambda u: H(*u)),
            "The corners are not enough: a maximum can lie along an edge.",
        )
    ],
    hints=["Try every pair from np.linspace(0, 1, 101).", "max(pairs, key=...) picks the best."],
    praise="The package's sweep does this at every time, then refines the grid.",
)


def _prudent(begin: float, level: float, feast: float, juveniles: float) -> tuple[bool, str]:
    mine, best = (
        control.three_phases(begin, level, feast, juveniles).objective,
        control.optimum("J1").objective,
    )
    return mine > 0.99 * best, f"Your J1 is {mine:.1f}, which is {mine / best:.1%} of the optimum."


prudent_crab = Goal(
    _prudent,
    hints=[
        "The printed attack rate is about ten times too high.",
        "Let the mussels build up before you begin.",
    ],
)

jump_in_figure_7 = Choice(
    [
        (
            "It shows crabs switching prey, as foraging theory predicts.",
            (
                "Here the controls are chosen for the mussels' benefit, and foraging theory plays"
                " no part."
            ),
        ),
        (
            "It cannot be a feature of the true optimum.",
            (
                "With u₁ = 0, h₁ drops out of both the equations and the payoff, so the best u₂ is"
                " the same for every h₁."
            ),
        ),
        (
            "It depends on the horizon, so we cannot judge it.",
            "There is an argument that works for every horizon. Where does h₁ appear in the model?",
        ),
    ],
    correct="b",
    hints=["h₁ always comes multiplied by something."],
)

who_optimises = Written(
    [
        "Do you contrast one crab's intake now with the population's total over time?",
        "Do you say what would happen to a greedy crab among prudent ones?",
        "Do you say who could act on an optimum like this?",
    ],
    least_words=35,
    hints=["Chapter 6 maximised something too. What, and for whom?"],
)
