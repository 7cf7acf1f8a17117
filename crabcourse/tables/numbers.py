"""Turn cells into numbers, deciding from the whole table what a comma or a point means."""

import re
import warnings
from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "-", "--", "–", "—", "."}


class Row(NamedTuple):
    """The cells on one `line` of a file: text, or numbers from a worksheet."""

    line: int
    cells: list[Any]


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{group} \xa0\u202f\u2009'’])(?:\d{{2,3}}\1)*\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+−]?\d+)?(?:[ \xa0\u202f]?%)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_CLEAN = {
    mark: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(other + " \xa0\u202f\u2009'’%"))
    for mark, other in (".,", ",.")
}


def looks_numeric(cell: Any) -> bool:
    """Ask whether a cell is a number under either convention."""
    return not isinstance(cell, str) or any(p.fullmatch(cell) for p in _PATTERNS.values())


class _Column:
    """One column, and what its cells say about the decimal mark."""

    def __init__(self, name: str, index: int, body: list[Row], blanks: set[str]) -> None:
        self.name, self.body, self.cells = name, body, [row.cells[index] for row in body]
        self.filled = [cell for cell in self.cells if str(cell).lower() not in blanks]
        written = [cell for cell in self.filled if isinstance(cell, str)]
        point, comma = (
            np.array([bool(p.fullmatch(c)) for c in written], bool) for p in _PATTERNS.values()
        )
        self.words = list(compress(written, ~point & ~comma))
        self.numeric = 2 * len(self.words) <= len(self.filled)
        #: For each mark, a cell that is a number only if that mark is the decimal one.
        only = {".": point & ~comma, ",": comma & ~point}
        self.proof = {mark: written[fits.argmax()] for mark, fits in only.items() if fits.any()}
        self.doubtful = next(
            (c for c in compress(written, point & comma) if "." in c or "," in c), None
        )

    def values(self, decimal: str) -> np.ndarray:
        """Read every cell with one decimal mark. Whole numbers stay whole."""
        spelt = (c if isinstance(c, str) else repr(c).replace(".", decimal) for c in self.filled)
        plain = "\n".join(spelt).translate(_CLEAN[decimal]).split()
        if len(plain) == len(self.cells):
            with suppress(ValueError, OverflowError):
                return np.array(plain, np.int64)
        present, values = set(self.filled), np.full(len(self.cells), np.nan)
        values[[cell in present for cell in self.cells]] = np.array(plain, float)
        if np.isinf(values).any():
            raise ValueError(f"{self.place(self.cells[np.isinf(values).argmax()])} is too large.")
        return values

    def place(self, cell: Any) -> str:
        """Say where a cell first appears."""
        return f"{cell!r} (column {self.name!r}, line {self.body[self.cells.index(cell)].line})"

    def check(self) -> None:
        """Raise if the column mixes numbers with words, or percentages with plain numbers."""
        if self.words:
            word = self.words[0]
            raise ValueError(
                f"{self.place(word)} is not a number. Correct it, or set missing=[{word!r}] if it "
                f"means no value, skip= to leave out its line, or text=[{self.name!r}]."
            )
        signs = {str(cell).endswith("%"): cell for cell in self.filled if cell not in ("0", 0)}
        if len(signs) > 1:
            raise ValueError(
                f"{self.place(signs[True])} is a percentage but {self.place(signs[False])} is not. "
                f"Write them alike, or set text=[{self.name!r}]."
            )


def _decimal_mark(column: _Column, elsewhere: set[str], sep: str | None) -> str:
    if len(column.proof) > 1:
        point, comma = (column.place(column.proof[mark]) for mark in ".,")
        raise ValueError(f"{point} and {comma} use different decimal marks. Write them alike.")
    marks = set(column.proof) or elsewhere
    if len(marks) == 1 or column.doubtful is None:
        return max(marks, default=".")
    question = (
        f"{column.place(column.doubtful)} is ambiguous: its mark may be a decimal one or may "
        'separate thousands. Set decimal="." or decimal=",".'
    )
    if sep != ",":
        raise ValueError(question)
    # Where commas separate the columns, the decimal mark is nearly always a point.
    if "," in column.doubtful:
        warnings.warn(f"{question} It was read as thousands.", stacklevel=4)
    return "."


def convert_columns(
    names: list[str],
    body: list[Row],
    blanks: set[str],
    text: list[str],
    decimal: str | None,
    sep: str | None,
) -> dict[str, Any]:
    """Return each column as numbers if most of its cells are numbers, and otherwise as text."""
    columns = [_Column(name, i, body, blanks) for i, name in enumerate(names)]
    numeric = {c.name for c in columns if c.numeric and c.name not in text}
    evidence = {mark for c in columns if c.name in numeric for mark in c.proof}
    table: dict[str, Any] = {}
    for column in columns:
        if column.name not in numeric:
            table[column.name] = [str(cell) or None for cell in column.cells]
            continue
        column.check()
        mark = decimal or _decimal_mark(column, evidence, sep)
        if wrong := [cell for other, cell in column.proof.items() if other != mark]:
            raise ValueError(f"{column.place(wrong[0])} is not a number with decimal={mark!r}.")
        table[column.name] = column.values(mark)
    return table
