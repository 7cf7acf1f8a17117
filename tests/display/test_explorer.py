import io
import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import crabcourse as cc
from crabcourse.display.markup import png
from crabcourse.papers.volterra.models import UNFISHED


def line(ax, slope, top=3):
    ax.plot([0, 1], [0, slope], label="line")
    ax.set(xlim=(0, 1), ylim=(0, top))


def pixels(explorer, **values):
    return np.asarray(explorer.frame(values).image)


def twin(ax, slope):
    ax.twinx().plot([0, slope])


@pytest.mark.parametrize(
    "draw",
    [
        line,
        lambda ax, slope: line(ax, 1, top=1 + slope),
        lambda ax, slope: ax.plot([0, 1], [1, 1 + slope]),
        lambda ax, slope: (ax.bar([0], [slope], label="bar"), ax.legend(), ax.set_title(slope)),
        lambda ax, slope: ax.figure.colorbar(ax.imshow([[0, slope]])),
        twin,
    ],
)
def test_a_picture_does_not_depend_on_earlier_ones(draw):
    used, fresh = (cc.Explorer(draw, {"slope": (0, 2)}) for _ in range(2))
    first = pixels(used)
    pixels(fresh)
    for slope in (2, 0.1, 1.7):
        assert (pixels(used, slope=slope) != first).any()
    assert (pixels(used, slope=0.5) == pixels(fresh, slope=0.5)).all()


def test_live_sliders_redraw_and_reset():
    explorer = cc.Explorer(line, {"slope": cc.Slider("Slope", 0, 2, 1, unit="m")})
    assert explorer.widget and explorer.controls["slope"].description == "Slope (m)"
    before = bytes(explorer.picture.value)
    explorer.controls["slope"].value = 2
    assert (
        np.asarray(Image.open(io.BytesIO(explorer.picture.value))) == pixels(explorer, slope=2)
    ).all()
    explorer.reset()
    assert bytes(explorer.picture.value) == before


def test_the_png_encoder_is_lossless():
    image = Image.fromarray(np.random.default_rng(0).integers(256, size=(7, 5, 3), dtype=np.uint8))
    assert Image.open(io.BytesIO(png(image))).tobytes() == image.tobytes()


def test_an_error_is_shown_as_text_and_the_explorer_recovers():
    explorer = cc.explore(
        cc.Model({"x": "r*x^2"}, {"r": -1}, labels={"r": "<b>"}), [1], 5, {"r": (-2, 2)}
    )
    assert explorer.widget
    explorer.controls["r"].value = 1
    assert "blows up" in explorer.status.value and explorer.picture.layout.visibility == "hidden"
    explorer.controls["r"].value = -2
    assert (
        "x = 0.09091" in explorer.status.value and explorer.picture.layout.visibility == "visible"
    )
    assert not explorer.controls["r"].description_allow_html


def test_a_slow_explorer_waits_for_release_and_shows_that_it_is_busy():
    seen = []
    explorer = cc.Explorer(
        lambda ax, a: seen.append(explorer.status.value), {"a": (0, 1)}, slow=True
    )
    assert explorer.widget and not explorer.controls["a"].continuous_update
    assert "Working" in seen[0] and "Working" not in explorer.status.value


def test_frames_are_computed_only_for_the_book(monkeypatch):
    calls = []

    def draw(ax, a, b, c):
        calls.append(a)
        return f"</script>{a} {b} {c}"

    sliders = {"a": (0, 2), "b": cc.Options("<b>", ["p", "q"]), "c": (0, 4)}
    explorer = cc.Explorer(draw, sliders, static={"a": 3, "b": 2})
    assert (
        "application/vnd.jupyter.widget-view+json" in explorer._repr_mimebundle_()
        and len(calls) == 1
    )
    monkeypatch.setenv("CRABCOURSE_EDITION", "full")
    html = explorer._repr_mimebundle_()["text/html"]
    data = json.loads(re.search(r'application/json">(.*?)</script>', html)[1])
    assert data["stops"] == [["0", "1", "2"], ["p", "q"]]
    assert "&lt;/script&gt;1.0 q 2.0" in data["frames"][3][1]
    assert "<b>" not in html and "c = 2" in html


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cc.Slider("a", 2, 1), "low end"),
        (lambda: cc.Slider("a", 0, 1, value=5), "outside its range"),
        (lambda: cc.Slider("a", 0, 1, log=True), "greater than zero"),
        (lambda: cc.Explorer(line, {"slope": 3}), "low, high"),
        (lambda: cc.explore(UNFISHED, [1, 1], 5, {"alhpa": (0, 2)}), "Did you mean 'alpha'"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_plots_take_and_return_axes_and_put_things_where_they_belong():
    left, right = Figure().subplots(1, 2)
    run = UNFISHED.simulate([4, 1], 10)
    assert cc.plot_time_series(run, left) is left
    assert (left.lines[1].get_ydata() == run["y"]).all()
    assert cc.plot_phase_plane(UNFISHED, right, runs=run) is right
    drawn = {line.get_label(): line.get_xydata() for line in right.lines}
    assert drawn["Neutral"].tolist() == [[3, 2]]
    x, y = drawn["x-nullcline"].T
    assert np.nanmax(np.abs(x * (1 - 0.5 * y))) < 1e-9 and np.nanmax(x) > 4


def test_a_diagram_is_solid_exactly_where_it_is_stable():
    diagram = cc.bifurcation_diagram(cc.Model({"x": "x*(p - x)"}, {"p": -0.5}), "p", (-1, 1))
    ax = cc.plot_bifurcation(diagram, ax=Figure().subplots())
    points = {
        style: np.vstack([a.get_xydata() for a in ax.lines if a.get_linestyle() == style])
        for style in ("-", "--")
    }
    assert points["-"][:, 1] == pytest.approx(np.maximum(points["-"][:, 0], 0), abs=1e-9)
    assert not points["--"][:, 1].any() and points["--"][:, 0].min() == 0
