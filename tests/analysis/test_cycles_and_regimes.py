import numpy as np
import pytest

from crabcourse import Model, SolverError, limit_cycle, regime_map
from crabcourse.analysis import progress as progress_module
from crabcourse.analysis.regimes import _solve, _stable
from crabcourse.papers.epibiont import models, theorems
from crabcourse.papers.intraguild.models import POSTER

# A Hopf normal form centred on (2, 3): the cycle has radius sqrt(mu/c) and period 2 pi/(1 + r^2).
_R2 = "((x - 2)^2 + (y - 3)^2)"
HOPF = Model(
    {
        "x": f"(mu - c*{_R2})*(x - 2) - (1 + {_R2})*(y - 3)",
        "y": f"(mu - c*{_R2})*(y - 3) + (1 + {_R2})*(x - 2)",
    },
    {"mu": 0.25, "c": 1},
)


@pytest.mark.parametrize("mu", [0.25, 1e-2, 1e-4])
def test_period_and_envelope_even_near_the_hopf_point(mu):
    cycle = limit_cycle(HOPF.with_params(mu=mu), [2.3, 3])
    assert cycle.converged and cycle.stable
    assert cycle.period == pytest.approx(2 * np.pi / (1 + mu), rel=1e-6)
    assert np.subtract(cycle.envelope["x"], 2) == pytest.approx([-(mu**0.5), mu**0.5], rel=1e-4)
    assert cycle.multipliers == pytest.approx([np.exp(-2 * mu * cycle.period)], rel=1e-5)


def test_an_unstable_cycle_can_be_followed():
    cycle = limit_cycle(
        HOPF.with_params(mu=-0.04, c=-1), limit_cycle(HOPF.with_params(mu=0.05), [2.3, 3])
    )
    assert cycle.converged and not cycle.stable
    assert cycle.envelope["y"] == pytest.approx((2.8, 3.2), rel=1e-5)


def test_a_slowly_dying_spiral_is_flagged():
    with pytest.warns(UserWarning, match="No closed orbit"):
        cycle = limit_cycle(HOPF.with_params(mu=-1e-4), [2.3, 3])
    assert not cycle.converged and "NOT CONVERGED" in repr(cycle)


def test_settling_raises():
    with pytest.raises(SolverError, match="settles"):
        limit_cycle(HOPF.with_params(mu=-1), [2.3, 3])


def test_van_der_pol_against_a_long_simulation():
    model = Model({"x": "y", "y": "5*(1 - x^2)*y - x"})
    cycle, run = (
        limit_cycle(model, [0.1, 0]),
        model.simulate([2, 0], times=np.linspace(100, 160, 60_001)),
    )
    upward = run.t[1:][(run["x"][:-1] < 0) & (run["x"][1:] >= 0)]
    assert cycle.period == pytest.approx(np.diff(upward).mean(), abs=1e-3)
    assert cycle.envelope["x"][1] == pytest.approx(run["x"].max(), rel=1e-4)


def test_rosenzweig_macarthur_regimes():
    model = Model({"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "y*(x/(1 + x) - m)"}, {"K": 2, "m": 0.4})
    axes = {"K": np.linspace(0.1013, 8, 90), "m": np.linspace(0.05, 1.2, 71)}
    capacity, death = np.meshgrid(*axes.values())
    prey = np.where(death < 1, death / (1 - death), np.inf)
    found = regime_map(model, axes)
    assert (found.codes == (capacity > prey) * 1 + (capacity > 1 + 2 * prey)).all()
    assert found.states["x"].compressed() == pytest.approx(prey[capacity > prey])


@pytest.mark.parametrize("fouled", [False, True])
def test_the_mussel_model_against_its_symbolic_conditions(fouled):
    model = (models.FOULED if fouled else models.CLEAN).with_params(
        e_1=0.8, d_1=0.3, b=0.5, delta_1=0.2, a=4
    )
    axes = {"a": np.linspace(0.03, 7, 120), "d_1": np.linspace(0.0213, 0.6, 110)}
    values = model.params | dict(zip(axes, np.meshgrid(*axes.values()), strict=True))
    expected = 2 * theorems.is_feasible(fouled, values) - theorems.is_stable(fouled, values)
    assert (regime_map(model, axes).codes == expected).all()


@pytest.mark.parametrize("n", range(1, 6))
def test_the_batched_algebra_against_lapack_with_zero_pivots(n):
    rng = np.random.default_rng(n)
    systems = rng.normal(size=(2000, n, n + 1)) * (rng.random((2000, n, n + 1)) > 0.3)
    systems = systems[np.linalg.svd(systems[..., :n])[1].min(axis=1) > 1e-3]
    matrices, table = systems[..., :n], systems.transpose(1, 2, 0).copy()
    growth = np.linalg.eigvals(matrices).real.max(axis=1)
    with np.errstate(all="ignore"):
        assert (_stable(table[:, :n]) == (growth < 0))[np.abs(growth) > 1e-6].all()
    expected = np.linalg.solve(matrices, systems[..., n:])[..., 0]
    np.testing.assert_allclose(_solve(table).T, expected, rtol=1e-7, atol=1e-7)


def test_two_stages_that_vanish_together():
    axes = {"q": np.linspace(5.01, 60, 50), "k": np.linspace(0.2, 1, 40)}
    q, k = np.meshgrid(*axes.values())
    assert ((regime_map(POSTER, axes).codes > 0) == (q * k > 9)).all()


def test_progress_appears_only_once_a_loop_is_slow(monkeypatch, capsys):
    monkeypatch.delenv("CRABCOURSE_QUIET")
    monkeypatch.setattr(progress_module, "in_notebook", lambda: False)
    clock = iter([0, 1, 2.5, 2.5, 2.6])
    monkeypatch.setattr(progress_module, "monotonic", lambda: next(clock))
    assert list(progress_module.progress("abc", "Working")) == ["a", "b", "c"]
    assert capsys.readouterr().err.split() == ["Working:", "2", "of", "at", "most", "3"]
