"""Our own drawing of the life cycle."""

from matplotlib.axes import Axes

from ...display.diagrams import plot_network
from ...display.style import GREY
from .. import species


def life_cycle(ax: Axes) -> Axes:
    """Draw two years of a crab's life, with the two surveys that see it."""
    boxes = {
        "Survey, 1 January\nadults counted": (0.13, 0.82, GREY),
        "Spawning, 1 August\nspawners A": (0.5, 0.82, species.ADULT_CRABS),
        "Settling, 1 September\nrecruits R": (0.86, 0.5, species.JUVENILE_CRABS),
        "Next survey, 1 January\njuveniles counted": (0.5, 0.14, GREY),
        "Next 1 August\nnew adults": (0.11, 0.14, species.ADULT_CRABS),
    }
    steps = [
        "7 months\nm + f",
        "1 month\nas larvae",
        "4 months\n1.5 per year",
        "7 months\n1.5 per year",
    ]
    stages = list(boxes)
    return plot_network(
        boxes, [(stages[i], stages[i + 1], text, 0) for i, text in enumerate(steps)], ax
    )
