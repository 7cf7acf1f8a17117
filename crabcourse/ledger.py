"""The reproduction ledger: what a source printed, what we compute, and the verdict."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .analysis.errors import require_known
from .display.markup import box

REPRODUCED, DIFFERS, UNDETERMINED = "reproduced", "differs", "not determined by the source"
_TONES = {REPRODUCED: "good", DIFFERS: "bad", UNDETERMINED: "info"}


class Finding(NamedTuple):
    """The test of a formula or statement: whether it `holds`, and the `evidence` in words."""

    holds: Any
    evidence: str


def tolerance(printed: str) -> float:
    """Return half a unit in the last printed digit: 0.005 for "30.58"."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


@dataclass(frozen=True)
class Claim:
    """One checkable statement from a source.

    Parameters
    ----------
    source, location, claim, chapter
        Who says it and where, what is at issue, and which chapter treats it.
    published
        Numbers exactly as printed and separated by commas, or else a formula or statement.
    compute
        Returns the numbers, or a `Finding` for a formula or statement.
    note
        The explanation, which a claim that differs must have.
    missing, assumed
        What the source leaves out that the result depends on, and what we used instead.
    """

    source: str
    location: str
    claim: str
    published: str
    compute: Callable[[], Any]
    chapter: int
    note: str = ""
    missing: str = ""
    assumed: str = ""

    @property
    def name(self) -> str:
        """The name of the function that recomputes the claim."""
        return self.compute.__name__

    @cached_property
    def value(self) -> Finding | list[float]:
        """The recomputed numbers or finding."""
        value = self.compute()
        if isinstance(value, Finding):
            return value
        numbers = np.ravel(np.array(value, float))
        if len(numbers) != len(self._printed) or not np.isfinite(numbers).all():
            raise ValueError(f"{self.name} gave {numbers} to compare with {self.published}.")
        return numbers.tolist()

    @property
    def _printed(self) -> list[str]:
        return [number.strip() for number in self.published.split(",")]

    @property
    def agrees(self) -> bool:
        """Whether the statement holds, or every number rounds to what was printed."""
        if isinstance(self.value, Finding):
            return bool(self.value.holds)
        pairs = zip(self._printed, self.value, strict=True)
        return all(abs(float(p) - x) <= tolerance(p) * (1 + 1e-9) for p, x in pairs)

    @property
    def verdict(self) -> str:
        """The verdict. Agreement that rests on our guess at a missing input does not count."""
        if self.missing and not self.assumed:
            raise ValueError(f"{self.name} must say what we assumed for what is missing.")
        if not (self.missing or self.agrees or self.note):
            raise ValueError(f"{self.name} differs ({self.computed}), so it needs a note.")
        return UNDETERMINED if self.missing else REPRODUCED if self.agrees else DIFFERS

    @property
    def computed(self) -> str:
        """The evidence, or the numbers with one more digit than the source printed."""
        if isinstance(self.value, Finding):
            return self.value.evidence.replace("**", "^")
        places = (max(0, 1 - int(Decimal(p).as_tuple().exponent)) for p in self._printed)
        return ", ".join(f"{x:z.{n}f}" for x, n in zip(self.value, places, strict=True))

    @property
    def explanation(self) -> str:
        """The note, with what is missing and what we assumed."""
        labelled = {"Missing": self.missing, "We assumed": self.assumed}
        parts = [f"{label}: {text}." for label, text in labelled.items() if text]
        return " ".join([*parts, self.note]).strip()

    def record(self) -> dict[str, Any]:
        """Return the claim as plain data, ready for JSON."""
        words = isinstance(self.value, Finding)
        return {
            "source": self.source,
            "location": self.location,
            "claim": self.claim,
            "published": self.published,
            "computed": self.computed if words else self.value,
            "tolerance": None if words else [tolerance(p) for p in self._printed],
            "verdict": self.verdict,
            "note": self.explanation,
            "chapter": self.chapter,
            "function": f"{self.compute.__module__}.{self.name}",
        }

    def lines(self) -> list[str]:
        """Return the claim as lines of text, without its verdict."""
        return [
            f"{self.source}, {self.location}: {self.claim}.",
            f"Published: {self.published}",
            f"Computed: {self.computed}",
            *filter(None, [self.explanation]),
        ]


class Ledger(list[Claim]):
    """A list of claims that displays itself. New claims are filed under `source`."""

    def __init__(self, claims: Iterable[Claim] = (), source: str = "") -> None:
        super().__init__(claims)
        self.source = source

    def add(
        self, chapter: int, location: str, claim: str, published: str, **notes: str
    ) -> Callable[[Callable[[], Any]], Callable[[], Any]]:
        """Return a decorator that files a function as the recomputation of a claim."""

        def register(compute: Callable[[], Any]) -> Callable[[], Any]:
            self.append(Claim(self.source, location, claim, published, compute, chapter, **notes))
            return compute

        return register

    def chapter(self, number: int) -> "Ledger":
        """Return the claims that one chapter treats."""
        return Ledger(claim for claim in self if claim.chapter == number)

    def of(self, source: str) -> "Ledger":
        """Return the claims of one source."""
        require_known(source, dict.fromkeys(claim.source for claim in self), "a source")
        return Ledger(claim for claim in self if claim.source == source)

    def tally(self) -> Any:
        """Count the verdicts for each source, in a pandas table."""
        import pandas as pd

        counts: dict[str, dict[str, int]] = {}
        for claim in self:
            for row in (claim.source, "All"):
                counts.setdefault(row, dict.fromkeys(_TONES, 0))[claim.verdict] += 1
        counts["All"] = counts.pop("All")
        table = pd.DataFrame(counts).T
        return table.assign(total=table.sum(axis=1))

    def _repr_html_(self) -> str:
        rows = (box(_TONES[c.verdict], c.verdict.capitalize() + ".", *c.lines()) for c in self)
        return f'<div class="cc-ledger">{"".join(rows)}</div>'

    def __repr__(self) -> str:
        return "\n\n".join(f"[{c.verdict}] " + "\n    ".join(c.lines()) for c in self)
