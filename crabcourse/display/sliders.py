"""Descriptions of sliders, from which both the live and the static ones are made."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ..analysis.errors import finite, positive


@dataclass
class Slider:
    """A slider from `low` to `high` that starts at `value` (by default, the middle).

    With ``log=True`` it moves by equal ratios, and `step` is in powers of ten.
    """

    label: str
    low: float
    high: float
    value: Any = None
    step: float | None = None
    unit: str = ""
    log: bool = False

    def __post_init__(self) -> None:
        number = positive if self.log else finite
        for end in (self.low, self.high):
            number(end, f"Each end of the slider {self.label!r}")
        low, high = self._ends()
        if low >= high:
            raise ValueError(f"The slider {self.label!r} needs its low end below its high end.")
        if self.step is None:
            self.step = 10.0 ** math.floor(math.log10((high - low) / 20))
        positive(self.step, f"The step of the slider {self.label!r}")
        if self.value is None:
            self.value = self.stops(3)[1]
        if not self.low <= finite(self.value, f"The value of {self.label!r}") <= self.high:
            raise ValueError(
                f"The slider {self.label!r} starts at {self.value}, outside its range "
                f"{self.low} to {self.high}."
            )

    def _ends(self) -> tuple[float, float]:
        return (math.log10(self.low), math.log10(self.high)) if self.log else (self.low, self.high)

    def stops(self, count: int) -> list[Any]:
        """Return up to `count` evenly spread positions, both ends included."""
        low, high = self._ends()
        step = self.step or 1
        inner = low + np.round(np.linspace(0, high - low, count)[1:-1] / step) * step
        values = (float(f"{10**x if self.log else round(x, 14):.10g}") for x in inner)
        return sorted({self.low, *(v for v in values if v < self.high), self.high})

    def widget(self) -> Any:
        """Return the live slider."""
        import ipywidgets

        kind = ipywidgets.FloatLogSlider if self.log else ipywidgets.FloatSlider
        low, high = self._ends()
        places = max(0, -int(Decimal(f"{self.step:.6g}").as_tuple().exponent))
        digits = ".3g" if self.log else f".{places}f"
        return kind(value=self.value, min=low, max=high, step=self.step, readout_format=digits)


@dataclass
class Options:
    """A slider over a few named `choices`, which starts at `value` (by default, the first)."""

    label: str
    choices: Sequence[Any]
    value: Any = None
    unit: str = ""

    def __post_init__(self) -> None:
        if self.value is None and self.choices:
            self.value = self.choices[0]
        if self.value not in self.choices:
            raise ValueError(f"{self.label!r} starts at {self.value!r}, not one of its choices.")

    def stops(self, count: int) -> list[Any]:
        """Return every choice, whatever the `count`."""
        return list(self.choices)

    def widget(self) -> Any:
        """Return the live slider."""
        import ipywidgets

        return ipywidgets.SelectionSlider(options=list(self.choices), value=self.value)


def title(slider: Slider | Options) -> str:
    """Return a slider's label with its unit."""
    return f"{slider.label} ({slider.unit})" if slider.unit else slider.label
