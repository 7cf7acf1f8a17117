"""Redraw a figure quickly from ordinary Matplotlib calls.

Axes, ticks and text take most of Matplotlib's time. They are drawn once for each set of
limits and labels and kept as pixels; only the artists that a call adds are drawn anew.
"""

from collections.abc import Callable
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .figures import add_legend, labelled, snapshot
from .style import STYLE


def _appearance(ax: Axes) -> tuple:
    """Return what the kept pixels of one panel depend on."""
    ticks = [tuple(getattr(a.get_major_locator(), "locs", ())) for a in (ax.xaxis, ax.yaxis)]
    text = ax.get_xlabel(), ax.get_ylabel(), ax.get_title(), ax.get_xscale(), ax.get_yscale()
    return ax.get_xlim(), ax.get_ylim(), ax.get_aspect(), ax.axison, *ticks, *text


class Canvas:
    """A kept figure with `panels` side by side. `background(axes)` draws what never changes."""

    def __init__(
        self, panels: int, size: tuple[float, float], background: Callable[..., Any] | None
    ) -> None:
        self._plan = panels, size, background
        self._fresh = False

    def _start(self) -> None:
        panels, size, background = self._plan
        self.figure = Figure(figsize=size)
        self._canvas = FigureCanvasAgg(self.figure)
        self._argument = self.figure.subplots(1, panels)
        if background:
            background(self._argument)
        self._axes = list(self.figure.axes)
        self._fixed = {a for ax in [self.figure, *self._axes] for a in ax.get_children()}
        self._scaling = [
            (ax.dataLim.frozen(), ax.get_autoscalex_on(), ax.get_autoscaley_on())
            for ax in self._axes
        ]
        self._legend: dict[str, Any] = {}
        self._pixels: dict[tuple, Any] = {}
        self._fresh = True

    def _added(self) -> list[Artist]:
        return [a for ax in self._axes for a in ax.get_children() if a not in self._fixed]

    def _clear(self) -> None:
        for artist in self._added():
            artist.remove()
        for ax, (limits, auto_x, auto_y) in zip(self._axes, self._scaling, strict=True):
            ax.containers.clear()
            ax.set_prop_cycle(STYLE["axes.prop_cycle"])
            ax.dataLim.set_points(limits.get_points().copy())
            ax.set_autoscalex_on(auto_x)
            ax.set_autoscaley_on(auto_y)

    def render(self, draw: Callable[..., Any], values: dict[str, Any]) -> tuple[Image.Image, Any]:
        """Call ``draw(axes, **values)``; return the picture and whatever the call returned."""
        with mpl.rc_context(STYLE):
            if not self._fresh:
                self._start()
            self._clear()
            self._fresh = False  # if the call raises, it may leave the figure in any state
            result = draw(self._argument, **values)
            # Twin axes, colour bars and figure titles cannot be undone: start again next time.
            self._fresh = self._fixed.issuperset(self.figure.get_children())
            self._paint()
            return snapshot(self._canvas), result

    def _paint(self) -> None:
        figure, entries = self.figure, labelled(self.figure)
        # The legend only grows, so that the panels do not jump as lines come and go.
        if entries.keys() - self._legend.keys():
            self._legend = entries | self._legend
            figure.legends.clear()
            self._fixed.add(add_legend(figure, self._legend))
            self._pixels.clear()
        figure.set_layout_engine("none" if self._pixels and self._fresh else "constrained")
        if not self._fresh:
            self._canvas.draw()
            return
        added = [a for a in self._added() if a.get_visible()]
        key = tuple(map(_appearance, self._axes))
        if key not in self._pixels:
            for artist in added:
                artist.set_visible(False)
            self._canvas.draw()
            if len(self._pixels) >= 12:
                del self._pixels[next(iter(self._pixels))]
            self._pixels[key] = self._canvas.copy_from_bbox(figure.bbox)
        self._canvas.restore_region(self._pixels[key])
        for ax in self._axes:
            ax.apply_aspect()
        for artist in sorted(added, key=Artist.get_zorder):
            artist.set_visible(True)
            figure.draw_artist(artist)
