"""Read a table as students really save it, and stop where a guess could misread it."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..analysis.errors import require_known
from .files import read_bytes, text_rows, workbook_rows
from .layout import split_header
from .numbers import MISSING, convert_columns


def read_table(
    source: Any,
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | bool | None = None,
    skip: Iterable[int] = (),
    missing: Iterable[str] = (),
    text: Iterable[str] = (),
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file of up to 50 MB into a table with numeric columns.

    Titles, comments, blank rows and stray spaces are passed over, and so, with a warning, is
    a last row of totals. A percentage is read as it is shown, so 11.9% is 11.9. Cells are never
    evaluated. Where a file is ambiguous, the error names the argument that settles it.

    Parameters
    ----------
    source
        A path, bytes, or an open file.
    sep, decimal, encoding
        The column separator, the decimal mark ("." or ","), and the text encoding.
    header
        The line that holds the column names, counting from 1; or False if there is none.
    skip
        Lines to leave out, counting from 1.
    missing
        Further spellings of "no value", beyond blanks, NA, NaN, n/a and dashes.
    text
        Columns to keep as text.
    sheet
        The worksheet, if several hold data.
    """
    if decimal is not None:
        require_known(decimal, [".", ","], "a decimal mark")
    missing, text = ([value] if isinstance(value, str) else value for value in (missing, text))
    data, blanks = read_bytes(source), MISSING | {word.strip().lower() for word in missing}
    if data.startswith(b"PK\x03\x04"):
        rows, sep = workbook_rows(data, sheet), None
    else:
        rows, sep = text_rows(data, encoding, sep)
    unwanted = {skip} if isinstance(skip, int) else set(skip)
    names, body = split_header(
        [r for r in rows if r.line not in unwanted], header, blanks, sep is None
    )
    for name in (text := list(text)):
        require_known(name, names, "a column")
    return pd.DataFrame(convert_columns(names, body, blanks, text, decimal, sep))
