"""The report's own SVG shows what matplotlib would."""

import numpy as np
import pytest

from stormcrest.api.catalog import open_view
from stormcrest.core.groups.design import design_wave
from stormcrest.outputs.design_wave import _jonswap_sea
from stormcrest.outputs.figures.style import SEA, finish, legend
from stormcrest.outputs.figures.wave import draw_history, draw_profile
from stormcrest.outputs.report.build import draw_report
from stormcrest.outputs.report.pictures import HALF, WIDE, chart
from tests.charts import charts_checked, check_chart
from tests.reports import BUOY


def test_a_site_with_every_result(basis):
    view = open_view(basis, "basis", None)
    with charts_checked() as titles:
        draw_report(view, view.positions(["Platform"]))
    assert {"Environmental contours", "R(Hs) and R(Hmax)", "Under the crest"} <= set(titles)


def test_awkward_sites(mixed):
    view = open_view(mixed, None, None)
    with charts_checked() as titles:
        draw_report(view, view.positions([BUOY, "short", "sparse"]))
    assert titles.count("Significant wave height") >= 3


@pytest.mark.parametrize("draw", [draw_history, draw_profile])
def test_a_shallow_wave_with_its_sea_bed(draw):
    pytest.importorskip("raschii")
    wave = design_wave(7, _jonswap_sea(7, 13, 3.3, 18))
    check_chart(HALF, lambda axes: draw(axes, wave))


@pytest.mark.parametrize(
    "values", [[], [np.nan], [3.0], [0.0, 0.0], [1, np.inf, 2, 3, np.nan, -4], [-0.002, 0.0071]]
)
def test_few_missing_and_equal_values(values):
    def draw(axes):
        axes.plot(np.arange(len(values)), values, "o-", color=SEA, label="<Hs> & Tp")
        legend(axes, "lower right")
        finish(axes, "</svg>")

    check_chart(WIDE, draw)


def test_what_cannot_be_drawn_is_an_error():
    with pytest.raises(TypeError, match="drawstyle"):
        chart(HALF, lambda axes: axes.plot([1, 2], [1, 2], color=SEA, drawstyle="steps"))
    with pytest.raises(ValueError, match="nan"):
        chart(HALF, lambda axes: axes.set_ylim(0, np.nan))
