"""The book's figure style."""

import math
from typing import Any

import matplotlib as mpl
from cycler import cycler

# Okabe and Ito's palette, which stays distinct under the common forms of colour blindness.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8C8C8C"
PALETTE = [BLUE, RED, GREEN, ORANGE, PURPLE, SKY, INK]

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.figsize": (7.4, 3.3),
    "figure.dpi": 100,
    # An opaque ground keeps the axes legible in the dark theme.
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.constrained_layout.w_pad": 0.08,
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}


def use_style() -> None:
    """Apply the book's style to every later Matplotlib figure."""
    mpl.rcParams.update(STYLE)


def headroom(value: float) -> float:
    """Round an axis limit up to one of a few sizes, so that it seldom moves with a slider."""
    if value <= 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(k * power for k in (1.2, 2, 3, 5, 8, 12) if k * power >= 1.03 * value)
