"""The parts' helper functions, each against a second method."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from crabcourse import bifurcation_diagram, continue_equilibrium
from crabcourse.papers.bluecrab import steady, survey
from crabcourse.papers.bluecrab.models import crab_model
from crabcourse.papers.epibiont import models as epibiont
from crabcourse.papers.epibiont import theorems
from crabcourse.papers.intraguild import models as intraguild
from crabcourse.papers.intraguild.thresholds import onset
from crabcourse.papers.volterra.models import FISHED, one_cycle


@given(effort=st.floats(0, 0.9), peak=st.floats(8, 25))
def test_one_cycle_closes_and_averages_to_the_centre(effort, peak):
    model = FISHED.with_params(E=effort)
    cycle = one_cycle(model, [peak, 1])
    peer = solve_ivp(
        lambda t, y: model.rates(y), cycle.t[[0, -1]], [peak, 1], "DOP853", rtol=1e-9, atol=1e-12
    )
    assert peer.y[:, -1] == pytest.approx([peak, 1], rel=1e-4)
    assert [cycle.mean("x"), cycle.mean("y")] == pytest.approx(
        [3 + 4 * effort, 2 - 2 * effort], rel=1e-4
    )


@pytest.mark.parametrize("response", intraguild.RESPONSES)
@pytest.mark.parametrize("changes", [{}, intraguild.BISTABLE])
def test_the_crandall_rabinowitz_slope_matches_the_branch(response, changes):
    values = intraguild.scaled_values(changes)
    threshold, slope = onset(response, values)
    branch = bifurcation_diagram(
        intraguild.RESPONSES[response].with_params(values), "nu_1", (1, 5), [0.0086, 0, 0]
    ).branches[1]
    near = np.argmin(np.abs(branch["W"] - 0.01))
    assert (branch.values[near] - threshold) / branch["W"][near] == pytest.approx(slope, rel=2e-3)


def test_lius_criterion_matches_continuation():
    diagram = bifurcation_diagram(epibiont.CLEAN.with_params(epibiont.FIGURE_3), "a", (0.1, 5))
    assert [p.value for p in diagram.special_points] == pytest.approx(
        theorems.hopf_fecundities(epibiont.FIGURE_3), abs=1e-8
    )


@given(
    x=st.floats(0.1, 100), p=st.floats(0, 250), fishing=st.sampled_from(["linear", "hyperbolic"])
)
def test_the_polynomial_matches_elimination(x, p, fishing):
    model = crab_model(fishing=fishing).with_params(x=x, p=p)
    roots = steady.positive_roots(model)
    assert roots[roots > 0] == pytest.approx(
        [eq["A"] for eq in model.equilibria() if eq.interior], rel=1e-6
    )


@pytest.mark.parametrize("fishing", ["linear", "hyperbolic"])
def test_the_folds_meet_at_the_cusp(fishing):
    model = crab_model(fishing=fishing)
    cusp = steady.cusp(model)
    below, above = (
        continue_equilibrium(
            model.with_params(x=cusp["x"] + gap, p=0), [35, 33], "p", (0, 300)
        ).special_points
        for gap in (-1e-4, 1e-4)
    )
    assert not above
    assert [p.value for p in below] == pytest.approx([cusp["p"]] * 2, abs=0.01)


def test_the_bootstrap_is_seeded_and_as_wide_as_the_standard_error():
    data = survey.stock_and_recruits()
    draws = steady.bootstrap(data, 100)
    assert draws.head(5).equals(steady.bootstrap(data, 5))
    assert draws["alpha"].std() == pytest.approx(
        survey.recruitment_fit("rickerm").stderr["alpha"], rel=0.35
    )
