"""Report on any loop that turns out to take more than two seconds."""

import os
import sys
from collections.abc import Iterator, Sequence
from time import monotonic
from typing import Any, TypeVar

#: Set this to silence the reports, as the book's build does.
QUIET_VARIABLE = "CRABCOURSE_QUIET"
PATIENCE = 2.0

T = TypeVar("T")


def in_notebook() -> bool:
    """Ask whether this is a Jupyter kernel."""
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


def progress(items: Sequence[T], label: str) -> Iterator[T]:
    """Yield the items. Once that has taken two seconds, show a count until it ends."""
    due = monotonic() + PATIENCE
    line: Any = None

    def say(text: str) -> Any:
        if not in_notebook():
            print(f"\r{text:70}\r", end="", file=sys.stderr, flush=True)
            return True
        from IPython.display import Pretty, display

        return line.update(Pretty(text)) or line if line else display(Pretty(text), display_id=True)

    try:
        for count, item in enumerate(items, 1):
            if monotonic() >= due and not os.environ.get(QUIET_VARIABLE):
                line, due = say(f"{label}: {count} of at most {len(items)}"), monotonic() + 0.3
            yield item
    finally:
        if line:
            say("")
