"""The report's own SVG shows what matplotlib would."""

import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from matplotlib import rc_context

from stormcrest.api.catalog import open_view
from stormcrest.core.groups.design import design_wave
from stormcrest.core.site import Record
from stormcrest.outputs.design_wave import _jonswap_sea
from stormcrest.outputs.figures.record import draw_series
from stormcrest.outputs.figures.style import INK, SEA, finish, legend
from stormcrest.outputs.figures.wave import draw_history, draw_profile, draw_section
from stormcrest.outputs.report.build import draw_report
from stormcrest.outputs.report.pictures import HALF, WIDE, map_pictures, picture
from tests import studies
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
    assert "Width of its 90% interval" in titles
    assert titles.count("Significant wave height") >= 3


def test_a_close_up_and_a_map_of_half_the_world(tmp_path):
    studies.write_grid(tmp_path, years=range(2001, 2003))
    studies.run(studies.write_study(tmp_path, studies.GRID, studies.published(lat=-35, lon=110)))
    with charts_checked() as titles:
        map_pictures(open_view(tmp_path / "catalog", None, None))
    assert len(titles) == 2


def test_a_map_of_many_dots():
    x, y = np.random.default_rng(0).uniform(size=(2, 300))
    colours = np.repeat([(1, 0, 0, 1.0), (0, 0, 1, 1.0)], 150, axis=0)

    def draw(axes):
        axes.scatter(x, y, 9, colours, edgecolors=INK, linewidths=0, zorder=3, rasterized=True)
        finish(axes, "Dots")

    check_chart(HALF, draw)


def test_a_report_loads_none_of_matplotlibs_drawing():
    program = "import sys, stormcrest.outputs.report.site; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "matplotlib.ticker" in loaded and not {"matplotlib.axes", "matplotlib.text"} & {*loaded}


@pytest.mark.parametrize("draw", [draw_history, draw_profile, draw_section])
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


@pytest.mark.parametrize("samples", [1, 2, 30, 700, 50_000])
@pytest.mark.parametrize("passes", [False, True])
def test_a_series_of_any_length(samples, passes):
    rng = np.random.default_rng(0)
    hours = np.cumsum(rng.choice([1, 3, 2000], samples, p=[0.5, 0.4995, 0.0005]))
    site = SimpleNamespace(
        record=Record(10**9 + 3600 * hours, rng.uniform(1, 5, samples), passes=passes),
        get=lambda table, name: np.nan,
        largest_storms=np.empty(0),
    )
    check_chart(WIDE, lambda axes: draw_series(axes, site))


def test_the_users_own_matplotlib_settings_change_nothing():
    def draw(axes):
        axes.plot([-1.5, 1.2], [0.1, 3], color=SEA)

    plain = picture(HALF, draw)
    own = {"axes.formatter.use_mathtext": True, "axes.unicode_minus": False, "font.size": 20}
    with rc_context(own):
        assert picture(HALF, draw) == plain


def test_what_cannot_be_drawn_is_an_error():
    with pytest.raises(TypeError, match="drawstyle"):
        picture(HALF, lambda axes: axes.plot([1, 2], [1, 2], color=SEA, drawstyle="steps"))
    with pytest.raises(ValueError, match="nan"):
        picture(HALF, lambda axes: axes.set_ylim(0, np.nan))
