"""Read, typeset, compare and compile the formulas that students type.

Text is never passed to ``eval``, and every name is the student's own symbol: ``E`` is not
Euler's number, and ``lambda`` is not a keyword.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from .errors import finite, suggest

Formula: TypeAlias = str | float | sp.Expr

FUNCTIONS: dict[str, Callable[..., sp.Expr]] = {
    "exp": sp.exp, "log": sp.log, "ln": sp.log, "sqrt": sp.sqrt, "sin": sp.sin, "cos": sp.cos,
    "tan": sp.tan, "tanh": sp.tanh, "atan": sp.atan, "abs": sp.Abs, "min": sp.Min, "max": sp.Max,
    "step": lambda x: sp.Piecewise((1, x >= 0), (0, True)),
}  # fmt: skip
NAME = r"[^\W\d]\w*'*"
_TOKEN = re.compile(rf"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|({NAME})|(\*\*|\S)")
_SPELLINGS = {"^": "**", "−": "-", "×": "*", "·": "*"}
_OPERATORS: dict[type, Callable[..., sp.Expr]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul,
    ast.Div: operator.truediv, ast.Pow: operator.pow, ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}  # fmt: skip


def _syntax_tree(text: str) -> ast.expr:
    """Parse `text` with each name and number quoted, so that Python's keywords play no part."""
    pieces, depth, before = [], 0, ""
    for number, name, sign in _TOKEN.findall(text):
        token = number or name or _SPELLINGS.get(sign, sign)
        after_value = before and before not in ("+", "-", "*", "/", "**", "(", ",")
        if token == "(" and before in FUNCTIONS:
            pass
        elif after_value and (not sign or token == "("):
            advice = f"A product needs a star: write {before}*{token}"
            if token == "(" and re.fullmatch(NAME, before):
                advice += f"...). If {before!r} is meant as a function: "
                raise ValueError(advice + suggest(before, FUNCTIONS))
            raise ValueError(advice + ("...)." if token == "(" else "."))
        elif sign and token not in ("+", "-", "*", "/", "**", "(", ")", ","):
            hints = {"=": " Give only the right-hand side.", "[": " Use round brackets."}
            raise ValueError(f"The character {sign!r} is not allowed.{hints.get(sign, '')}")
        depth += (token == "(") - (token == ")")
        if depth < 0:
            raise ValueError("Unbalanced brackets: a ')' has no '(' before it.")
        pieces.append(token if sign else repr(token))
        before = token
    if depth:
        raise ValueError("Unbalanced brackets: a '(' is never closed.")
    if not pieces:
        raise ValueError("It is empty.")
    try:
        return ast.parse(" ".join(pieces), mode="eval").body
    except SyntaxError:
        raise ValueError("An operator has nothing to act on.") from None


def _build(node: ast.expr) -> sp.Expr:
    match node:
        case ast.Constant(value=str(word)) if re.fullmatch(NAME, word):
            return sp.pi if word in ("pi", "π") else sp.Symbol(word)
        case ast.Constant(value=str(word)):
            finite(float(word), f"The number {word}")
            return sp.Integer(word) if word.isdigit() else sp.Float(float(word))
        case ast.UnaryOp(op=sign, operand=operand):
            return _OPERATORS[type(sign)](_build(operand))
        case ast.BinOp(left=left, op=op, right=right):
            a, b = _build(left), _build(right)
            if isinstance(op, ast.Pow) and a.is_number and b.is_number and abs(b) > 1000:
                raise ValueError("A power is too large to work out.")
            return _OPERATORS[type(op)](a, b)
        case ast.Call(func=ast.Constant(value=str(name)), args=args, keywords=[]):
            if len(args) != (wanted := 2 if name in ("min", "max") else 1):
                raise ValueError(f"{name} takes {wanted} argument(s), not {len(args)}.")
            return FUNCTIONS[name](*map(_build, args))
    raise ValueError("Look for a stray comma or empty brackets. Decimals take a point: 0.5.")


def parse(formula: Formula) -> sp.Expr:
    """Turn text such as ``"r*N*(1 - N/K)"``, a number or a SymPy expression into plain SymPy.

    Symbols lose any assumptions, so two symbols with one name are always the same symbol.
    """
    if isinstance(formula, str):
        try:
            expr = _build(_syntax_tree(formula))
        except (ValueError, RecursionError) as error:
            raise ValueError(f"Cannot read {formula!r}. {error}") from None
    elif isinstance(formula, sp.Expr):
        expr = formula.xreplace({s: sp.Symbol(s.name) for s in formula.free_symbols})
    else:
        finite(formula, "A formula that is not text or SymPy")
        expr = sp.sympify(formula)
    if expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        raise ValueError(f"{formula!r} is not real and finite. Does it divide by zero?")
    return expr


def symbol_names(*expressions: sp.Basic) -> list[str]:
    """Return the sorted names of the symbols in the expressions."""
    return sorted({s.name for e in expressions for s in e.free_symbols})


def _typeset(expr: sp.Expr) -> str:
    """Typeset with SymPy, which alone misses a primed Greek name and sets a word as a product."""
    names = {}
    for symbol in expr.free_symbols:
        stem = symbol.name.rstrip("'")
        tex = re.sub(r"^[A-Za-z]{3,}", r"\\mathrm{\g<0>}", sp.latex(sp.Symbol(stem)))
        primes = symbol.name[len(stem) :]
        names[symbol] = f"{{{tex}{primes}}}" if primes else tex
    return sp.latex(expr, symbol_names=names)


def latex(formula: Formula) -> str:
    """Typeset a formula. Text keeps the order in which its terms were written."""
    if not isinstance(formula, str):
        return _typeset(parse(formula))

    def write(node: ast.expr, bracket: tuple[type, ...] = ()) -> str:
        sums = (ast.Add, ast.Sub, ast.USub)
        if isinstance(getattr(node, "op", None), bracket):
            return rf"\left({write(node)}\right)"
        match node:
            case ast.UnaryOp(op=ast.USub(), operand=a):
                return "-" + write(a, sums)
            case ast.BinOp(left=a, op=ast.Add() | ast.Sub() as op, right=b):
                sign = "+" if isinstance(op, ast.Add) else "-"
                return f"{write(a)} {sign} {write(b, sums)}"
            case ast.BinOp(left=a, op=ast.Mult(), right=b):
                right = write(b, sums)
                gap = r" \cdot " if right[0].isdigit() else r"\, "
                return write(a, sums[:2]) + gap + right
            case ast.BinOp(left=a, op=ast.Div(), right=b):
                return rf"\frac{{{write(a)}}}{{{write(b)}}}"
            case ast.BinOp(left=a, op=ast.Pow(), right=b):
                return f"{{{write(a, tuple(_OPERATORS))}}}^{{{write(b)}}}"
            case ast.Call(func=ast.Constant(value=str(name)), args=args) if name != "sqrt":
                return rf"\operatorname{{{name}}}\left({', '.join(map(write, args))}\right)"
        return _typeset(_build(node))

    return write(_syntax_tree(formula))


def derivative(expr: Any, *names: str) -> Any:
    """Differentiate an expression or matrix by each name in turn, taking symbols as real."""
    if not expr.has(sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside):
        return expr.diff(*map(sp.Symbol, names))
    real = {s: sp.Symbol(s.name, real=True) for s in expr.free_symbols}
    result = expr.xreplace(real).diff(*(sp.Symbol(n, real=True) for n in names))
    result = result.replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    return result.xreplace({new: old for old, new in real.items()})


def compile_function(
    names: Iterable[str], expressions: Iterable[sp.Expr], vectorized: bool = False
) -> Callable[..., Any]:
    """Compile expressions into a function with one positional argument for each name.

    The plain form takes floats, returns a list and is the faster for one point. The
    vectorised form broadcasts its arguments and returns an array with one row per expression.
    """
    safe = {sp.Symbol(name): sp.Symbol(f"_v{i}") for i, name in enumerate(names)}
    bodies = [sp.sympify(e).xreplace(safe) for e in expressions]
    # SymPy would print a float with 15 digits, which does not round-trip.
    bodies = [e.xreplace({f: sp.Float(f, 17) for f in e.atoms(sp.Float)}) for e in bodies]
    module = "numpy" if vectorized else "math"
    function = sp.lambdify(list(safe.values()), bodies, module, cse=True, docstring_limit=0)
    if not vectorized:
        return function

    def broadcasting(*args: Any) -> np.ndarray:
        args = tuple(np.asarray(a, dtype=float) for a in args)
        rows = np.empty((len(bodies), *np.broadcast_shapes(*(a.shape for a in args))))
        for i, row in enumerate(function(*args)):
            rows[i] = row
        return rows

    return broadcasting


def equivalent(first: Formula, second: Formula, rtol: float = 1e-9) -> bool:
    """Test whether two formulas agree at 40 seeded, positive values of their symbols.

    Sampling accepts every algebraic form and, unlike ``simplify``, always ends quickly.
    Only points at which both formulas are real are compared.
    """
    pair = parse(first), parse(second)
    names = symbol_names(*pair)
    points = np.exp(np.random.default_rng(0).uniform(-2, 2, (len(names), 40)))
    with np.errstate(all="ignore"):
        a, b = compile_function(names, pair, vectorized=True)(*points).reshape(2, -1)
        defined = np.isfinite(a) & np.isfinite(b)
        apart = defined & ~np.isclose(a, b, rtol=rtol, atol=1e-14)
    # A long formula can lose its digits to cancellation, so a mismatch is checked precisely.
    for point in points.T[: len(a)][apart]:
        exact = {sp.Symbol(name): sp.Float(x, 60) for name, x in zip(names, point, strict=True)}
        x, y = (complex(e.xreplace(exact)) for e in pair)
        if abs(x - y) > rtol * abs(y) + 1e-14:
            return False
    return bool(defined.any()) or pair[0] == pair[1]
