"""The package against the obvious way of doing the same thing with SciPy."""

import time
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from crabcourse import read_table, regime_map
from crabcourse.papers.epibiont import control
from crabcourse.papers.epibiont.models import VARIABLE_CAPACITY
from crabcourse.papers.volterra.models import UNFISHED
from tests.benchmarks.timing import peak_bytes, seconds


def simulate():
    """Ten Lotka-Volterra cycles; solve_ivp gets the loosest tolerance that is as accurate."""
    times = np.linspace(0, 75, 1001)

    def by_hand(rtol, method="RK45"):
        def rates(t, z):
            x, y = z
            return [x - 0.5 * x * y, -0.75 * y + 0.25 * x * y]

        return solve_ivp(rates, (0, 75), [2, 1], method, times, rtol=rtol, atol=rtol / 100).y

    truth = by_hand(3e-14, "DOP853")
    ours, run = seconds(lambda: UNFISHED.simulate([2, 1], 75))
    error = np.abs(run.y - truth).max()
    rtol = next(r for r in np.logspace(-7, -13, 25) if np.abs(by_hand(r) - truth).max() <= error)
    theirs, _ = seconds(lambda: by_hand(rtol))
    print(f"  error {error:.1e}: ours {1e3 * ours:.1f} ms, solve_ivp {1e3 * theirs:.0f} ms")
    yield "speed-up", theirs / ours, ">=", 8


def control_scaling():
    for method, task in (("direct", control.problem("J1")), ("sweep", control.problem("J2"))):
        cost = []
        for intervals in (400, 4000):
            solve = partial(task.solve, method, intervals=intervals)
            duration, result = seconds(solve, 3)
            cost.append((duration / len(result.history), peak_bytes(solve)))
        yield (
            f"{method}, time per iteration at 10 times the grid",
            cost[1][0] / cost[0][0],
            "<=",
            12,
        )
        yield f"{method}, peak memory at 10 times the grid", cost[1][1] / cost[0][1], "<=", 12


def regimes():
    """The loop gets our compiled functions, and starts each point from its neighbour."""
    model, start = VARIABLE_CAPACITY, [5, 3, 4, 0.6]
    axes = {"a": np.linspace(0.5, 6, 200), "d_1": np.linspace(0.2, 0.498, 200)}
    ours, found = seconds(lambda: regime_map(model, axes, start))
    corner = model.with_params(a=6, d_1=0.2).equilibria()[-1].state.values()
    rates, jacobian = model.function("rates"), model.function("jacobian")
    codes, row_start, began = np.zeros_like(found.codes), corner, time.perf_counter()
    for i, d_1 in enumerate(axes["d_1"]):
        state = list(row_start)
        for j, a in reversed(list(enumerate(axes["a"]))):
            values = list((model.params | {"a": a, "d_1": d_1}).values())
            state = fsolve(lambda x, v: rates(0, *x, *v), state, (values,), full_output=True)[0]
            growth = np.linalg.eigvals(np.reshape(jacobian(0, *state, *values), (4, 4))).real.max()
            codes[i, j] = (state.min() > 1e-8) * (1 + (growth > 0))
            row_start = state if j == 199 else row_start
    theirs = time.perf_counter() - began
    print(
        f"  ours {1e3 * ours:.0f} ms, the loop {theirs:.1f} s; {np.sum(codes != found.codes)} of"
        " 40000 points disagree"
    )
    yield "speed-up", theirs / ours, ">=", 50


def tables():
    cost = []
    for rows in (20_000, 200_000):
        synthetic = np.random.default_rng(0).uniform(0, 1e4, (rows, 3))
        text = "a;b;c\n" + "".join(f"{a:.2f};{b:.2f};{c:.2f}\n" for a, b, c in synthetic)
        read = partial(read_table, text.replace(".", ",").encode())
        cost.append(np.array([seconds(read, 2)[0], peak_bytes(read)]))
    print(f"  {len(text) / 1e6:.1f} MB in {cost[1][0]:.1f} s, using {cost[1][1] / 1e6:.0f} MB")
    yield "time at 10 times the rows", cost[1][0] / cost[0][0], "<=", 15
    yield "memory at 10 times the rows", cost[1][1] / cost[0][1], "<=", 12
