"""Turn cells into numbers, deciding from the whole table what a comma or a point means."""

import math
import re
import warnings
from typing import Any, NamedTuple

import pandas as pd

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


def _read(cell: Any, decimal: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    if not _PATTERNS[decimal].fullmatch(cell):
        return None
    plain = cell.translate(_CLEAN[decimal])
    if not math.isfinite(value := float(plain)):
        return None
    return int(plain) if len(plain) < 19 and plain.lstrip("+-").isdigit() else value


def looks_numeric(cell: Any) -> bool:
    """Ask whether a cell is a number under either convention."""
    return not isinstance(cell, str) or any(p.fullmatch(cell) for p in _PATTERNS.values())


class _Column:
    """One column's distinct cells, read with each decimal mark."""

    def __init__(self, name: str, index: int, body: list[Row], blanks: set[str]) -> None:
        self.name, self.body, self.cells = name, body, [row.cells[index] for row in body]
        distinct = [cell for cell in dict.fromkeys(self.cells) if str(cell).lower() not in blanks]
        self.readings = {mark: {cell: _read(cell, mark) for cell in distinct} for mark in ".,"}
        point, comma = self.readings.values()
        self.words = {cell for cell in distinct if point[cell] is None and comma[cell] is None}
        self.numeric = 2 * sum(c in self.words for c in self.cells) <= sum(
            c in point for c in self.cells
        )
        #: For each mark, a cell that is a number only if that mark is the decimal one.
        self.proof = {
            mark: cell
            for mark, other in (".,", ",.")
            for cell in distinct[::-1]
            if self.readings[other][cell] is None and cell not in self.words
        }
        self.doubtful = next((cell for cell in distinct if point[cell] != comma[cell]), None)

    def place(self, cell: Any) -> str:
        """Say where a cell first appears."""
        return f"{cell!r} (column {self.name!r}, line {self.body[self.cells.index(cell)].line})"

    def check(self) -> None:
        """Raise if the column mixes numbers with words, or percentages with plain numbers."""
        if self.words:
            word = next(cell for cell in self.cells if cell in self.words)
            raise ValueError(
                f"{self.place(word)} is not a number. Correct it, or set missing=[{word!r}] if it "
                f"means no value, skip= to leave out its line, or text=[{self.name!r}]."
            )
        signs = {
            str(cell).endswith("%"): cell for cell in self.readings["."] if cell not in ("0", 0)
        }
        if len(signs) > 1:
            raise ValueError(
                f"{self.place(signs[True])} is a percentage but {self.place(signs[False])} is not. "
                f"Write them alike, or set text=[{self.name!r}]."
            )


def _decimal_mark(column: _Column, elsewhere: set[str], sep: str | None) -> str:
    if len(column.proof) > 1:
        point, comma = (column.place(column.proof[mark]) for mark in ".,")
        raise ValueError(f"{point} and {comma} use different decimal marks. Write them alike.")
    if column.doubtful is None or len(marks := set(column.proof) or elsewhere) == 1:
        return "." if column.doubtful is None else marks.pop()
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
        mark = decimal or _decimal_mark(column, set(evidence), sep)
        if wrong := [cell for other, cell in column.proof.items() if other != mark]:
            raise ValueError(f"{column.place(wrong[0])} is not a number with decimal={mark!r}.")
        table[column.name] = pd.Series(
            [column.readings[mark].get(c, math.nan) for c in column.cells]
        )
    return table
