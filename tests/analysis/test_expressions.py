import math

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from crabcourse import Model, equivalent, parse
from crabcourse.analysis.expressions import compile_function, latex


@pytest.mark.parametrize(
    "name",
    [
        "E",
        "e",
        "I",
        "N",
        "S",
        "C",
        "O",
        "Q",
        "beta",
        "gamma",
        "lambda",
        "in",
        "α",
        "λ",
        "a''",
        "exp",
        "numpy",
        "x0",
    ],
)
def test_every_name_is_the_students_own(name):
    assert parse(f"2*{name}") == 2 * sp.Symbol(name)
    as_parameter = Model({"y": f"-{name}*y"}, {name: 0.5})
    assert as_parameter.simulate([1], 2).final["y"] == pytest.approx(math.exp(-1))
    assert Model({name: f"1 - {name}"}).equilibria()[0][name] == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2x", r"write 2\*x"),
        ("a b", r"write a\*b"),
        ("r(1 - x)", r"write r\*\("),
        ("(a)(b)", "needs a star"),
        ("epx(x)", "Did you mean 'exp'"),
        ("(1 - x", "never closed"),
        ("1 - x)", r"has no '\('"),
        ("x +", "nothing to act on"),
        ("", "empty"),
        ("y = x", "right-hand side"),
        ("0,5*x", "Decimals take a point"),
        ("1/0", "divide by zero"),
        ("9^9^9", "too large"),
        ("1e999", "finite"),
        ("min(x)", "takes 2"),
        ("__import__('os')", "needs a star"),
        ("x.real", "not allowed"),
        (float("nan"), "finite"),
    ],
)
def test_a_slip_is_named(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


_formulas = st.recursive(
    st.sampled_from(["x", "y", "2", "0.3"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*"), inner).map(" ".join),
        inner.map("({})^2".format),
        inner.map("-{}".format),
        inner.map("sin({})/3".format),
    ),
    max_leaves=8,
)


@given(_formulas)
def test_precedence_is_pythons(text):
    expected = eval(text.replace("^", "**"), {"x": 0.7, "y": 1.9, "sin": math.sin})
    assert compile_function("xy", [parse(text)])(0.7, 1.9)[0] == pytest.approx(expected, abs=1e-12)


def test_floats_keep_every_digit():
    assert compile_function([], [parse(repr(0.1 + 0.2))])() == [0.1 + 0.2]


def test_equivalence():
    assert equivalent("K*(1 - h/r)", "(r - h)*K/r")
    assert equivalent("sqrt(a - b)*sqrt(c)", "sqrt(a*c - b*c)")
    assert equivalent("(x + 10^9)^2 - 10^18 - 2*10^9*x", "x^2")
    assert not equivalent("a/b", "b/a")
    assert not equivalent("x", "1.000001*x")
    assert not equivalent("max(a, b)", "a")


def test_typesetting_keeps_the_order_and_the_brackets():
    assert latex("z - (a + b)") == r"z - \left(a + b\right)"
    assert latex("(-x)^2/K") == r"\frac{{\left(-x\right)}^{2}}{K}"


@pytest.mark.parametrize(
    ("name", "tex"),
    [
        ("rho'", r"{\rho'}"),
        ("nu_1''", r"{\nu_{1}''}"),
        ("half", r"\mathrm{half}"),
        ("rate_2", r"\mathrm{rate}_{2}"),
        ("alpha", r"\alpha"),
        ("M_A", "M_{A}"),
    ],
)
def test_names_are_typeset_alike_from_text_and_from_sympy(name, tex):
    assert latex(name) == latex(sp.Symbol(name)) == tex
