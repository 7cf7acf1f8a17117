"""Report on any loop that turns out to take more than two seconds."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

#: Set this to silence the reports, as the book's build does.
QUIET_VARIABLE = "CRABCOURSE_QUIET"
PATIENCE = 2.0

T = TypeVar("T")


def progress(items: Sequence[T], label: str) -> Iterator[T]:
    """Yield the items. Once that has taken two seconds, show a count until it ends."""
    due = time.monotonic() + PATIENCE
    line: Any = None

    def say(text: str) -> Any:
        if "ipykernel" not in sys.modules:
            print(f"\r{text:70}\r", end="", file=sys.stderr, flush=True)
            return True
        from IPython.display import Pretty, display

        return line.update(Pretty(text)) or line if line else display(Pretty(text), display_id=True)

    try:
        for count, item in enumerate(items, 1):
            if time.monotonic() >= due and not os.environ.get(QUIET_VARIABLE):
                line, due = say(f"{label}: {count} of at most {len(items)}"), time.monotonic() + 0.3
            yield item
    finally:
        if line:
            say("")
