"""Box-and-arrow diagrams: food webs, flow diagrams and life cycles."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from .plots import new_axes
from .style import INK

Place = str | tuple[float, float]


def plot_network(
    boxes: Mapping[str, tuple[float, float, str]],
    arrows: Iterable[tuple[Place, Place, str, float]],
    ax: Axes | None = None,
) -> Axes:
    """Draw `boxes`, given as ``{text: (x, y, colour)}`` in the unit square, joined by `arrows`.

    An arrow is ``(from, to, label, bend)``. Each end is a box's text or a bare point.
    """
    ax = ax or new_axes()
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    patches = {}
    for text, (x, y, color) in boxes.items():
        look = {"boxstyle": "round,pad=0.55", "fc": to_rgba(color, 0.18), "ec": color, "lw": 1.6}
        patches[text] = ax.text(
            x, y, text, ha="center", va="center", bbox=look, zorder=1
        ).get_bbox_patch()
    width, height = ax.bbox.size
    for tail, head, label, bend in arrows:
        a, b = (np.array(boxes[p][:2] if isinstance(p, str) else p) for p in (tail, head))
        style = {"arrowstyle": "-|>", "color": INK, "connectionstyle": f"arc3,rad={bend}"}
        ends = {"patchA": patches.get(str(tail)), "patchB": patches.get(str(head))}
        ax.annotate("", tuple(b), tuple(a), arrowprops=style | ends, zorder=2)
        sideways = (b - a)[::-1] * [height / width, -width / height]
        x, y = (a + b + bend * sideways) / 2
        ground = {"fc": "white", "ec": "none", "pad": 1.5}
        ax.text(x, y, label, ha="center", va="center", fontsize=9, bbox=ground, zorder=3)
    return ax
