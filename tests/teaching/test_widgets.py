import html
import json
import re

import matplotlib.pyplot as plt
import pytest

import hawkeslib as hl
from hawkeslib.teaching import widgets
from hawkeslib.teaching.figures import PICTURES_VARIABLE


def plot(slope, colour="red"):
    fig, ax = plt.subplots(figsize=(2, 1.5))
    ax.plot([0, slope], color=colour)
    ax.set(xlim=(0, 1), ylim=(0, 3))
    return fig


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr(widgets, "display", outputs.append)
    return outputs


@pytest.fixture
def site(monkeypatch, tmp_path):
    monkeypatch.setenv(PICTURES_VARIABLE, str(tmp_path))
    return tmp_path


def test_jupyter_gets_ipywidgets_that_redraw(shown):
    hl.explore(plot, slope=[1, 2, 3], colour=["red", "blue"])
    slider, menu, view = shown[0].children
    pictures = [view.value]
    for control in (slider, menu):
        control.index = 1 - control.index
        pictures.append(view.value)
    assert len(set(pictures)) == 3
    assert not plt.get_fignums()


def test_an_error_in_a_redraw_is_shown(shown):
    hl.explore(lambda slope: plot(1 / slope), slope=[0, 1])
    slider, view = shown[0].children
    slider.index = 0
    assert "ZeroDivisionError" in view.value


def test_site_gets_one_frame_per_combination(shown, site):
    hl.explore(plot, slope=hl.Control([1, 2, 3], start=3), colour=["red", "blue"])
    page = shown[0].data
    frames = json.loads(html.unescape(re.search('data-frames="(.*?)"', page)[1]))
    assert len(set(frames)) == len(list(site.iterdir())) == 6
    assert f'src="{frames[4]}"' in page


def test_text_stays_text(shown, site):
    hl.explore(plot, "<b>", alt='"><b>', slope=hl.Control([1, 2], "<b>"))
    assert "<b>" not in shown[0].data


def test_too_many_frames_says_how_to_thin(site):
    with pytest.raises(ValueError, match=r"200 frames.*slope.*values\[::2\]"):
        hl.explore(plot, slope=range(100), colour=["red", "blue"])
    assert not list(site.iterdir())


def test_moving_axes_are_refused(site):
    def loose(top):
        return plt.subplots(subplot_kw={"ylim": (0, top)})[0]

    with pytest.raises(ValueError, match="axes move"):
        hl.explore(loose, top=[1, 2])


@pytest.mark.parametrize(
    ("slope", "message"),
    [
        (2, "list of values"),
        ([1], "two or more"),
        (hl.Control([1, 2], start=5), "start"),
    ],
)
def test_bad_control(slope, message):
    with pytest.raises((TypeError, ValueError), match=message):
        hl.explore(plot, slope=slope)
