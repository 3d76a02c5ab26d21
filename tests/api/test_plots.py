import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import QuadMesh
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from stormcrest import InputError, plots
from stormcrest.api.catalog import open_view
from stormcrest.outputs.report.pictures import map_pictures
from tests import studies
from tests.reports import BUOY, GAP, HEADLINE, HOSTILE, PEAK, PEAK_TIME

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture
def ax():
    return Figure().add_subplot()


def labelled(ax, label):
    (artist,) = (each for each in ax.get_children() if each.get_label() == label)
    return artist


def test_the_series_shows_the_calibrated_peak_and_the_gap(mixed, ax):
    assert plots.series(mixed, BUOY, ax=ax) is ax
    peaks = labelled(ax, "storm peak").get_xydata()
    assert peaks[0] == pytest.approx([date2num(PEAK_TIME), 1.25 * PEAK], abs=1e-4)
    outlines = [path.vertices for path in labelled(ax, "Hs").get_paths()]
    assert len(outlines) == 2
    assert max(each[:, 1].max() for each in outlines) == pytest.approx(1.25 * PEAK)
    (gap,) = labelled(ax, "gap over 2 days").get_paths()
    assert np.unique(gap.vertices[:, 0]) == pytest.approx(date2num(GAP), abs=1e-4)


def test_a_storm_is_centred_on_its_peak_beside_its_equivalent_shapes(mixed, ax):
    plots.storm(mixed, BUOY, ax=ax)
    hours, hs = labelled(ax, "record").get_data()
    near, peak = np.abs(hours) <= 18, 1.25 * PEAK
    assert hs[near] == pytest.approx(peak * (1 - np.abs(hours[near]) / 40), abs=0.01)
    storms = mixed.table("storms").isel(site=0)
    base = float(storms.base.sel(lam=2)[storms.peak.argmax("storm")])
    hours, hs = labelled(ax, "λ = 2").get_data()
    assert hs == pytest.approx(peak * (1 - (2 * hours / base) ** 2), abs=1e-4)
    assert np.ptp(hours) == pytest.approx(base)


def test_a_weibull_tail_is_straight_with_its_shape_as_slope(mixed, ax):
    x, y = labelled(plots.weibull(mixed, BUOY, ax=ax), "fitted tail").get_data()
    assert np.diff(y) / np.diff(x) == pytest.approx(mixed.sites().weibull_u[0], rel=1e-3)
    heights = [float(label.get_text()) for label in ax.get_xticklabels()]
    assert np.exp(ax.get_xticks()) + mixed.sites().weibull_hl[0] == pytest.approx(heights)


@pytest.mark.parametrize("model", ["forristall-3d", "rayleigh"])
def test_the_curves_pass_through_the_design_crests(mixed, ax, model):
    periods, eta = labelled(plots.curves(mixed, BUOY, ax=ax), model).get_data()
    rows = mixed.query(site=BUOY, lam=1, crest_model=model)
    read = np.interp(np.log(rows.return_period), np.log(periods), eta)
    assert read == pytest.approx(rows.crest.to_numpy(), rel=2e-3)


def test_the_other_figures_show_the_catalogs_values(mixed):
    def new(plot):
        return plot(mixed, BUOY, ax=Figure().add_subplot())

    by_lambda = mixed.query(site=BUOY, return_period=10000, crest_model="forristall-3d").crest
    assert new(plots.lambdas).lines[0].get_ydata() == pytest.approx(by_lambda.to_numpy())
    assert labelled(new(plots.thresholds), "the one used").get_ydata()[0] == pytest.approx(
        by_lambda[0]
    )
    surface = labelled(new(plots.design_wave), "stream function").get_ydata()  # a shallow site
    assert surface.max() == pytest.approx(by_lambda[0], rel=1e-4)
    bases = labelled(new(plots.bases), "storm").get_ydata()
    assert bases.mean() == pytest.approx(mixed.sites().base_hours[0], rel=1e-5)


def test_each_cell_of_the_map_has_its_own_crest(mixed, ax):
    mesh = plots.region(mixed, ax=ax).findobj(QuadMesh)[1]
    corners = mesh.get_coordinates()
    assert [*corners[0, 0], *corners[-1, -1]] == [-20.5, 49.5, -17.5, 51.5]
    rows = mixed.query(bbox=(-20, 50, -18, 51), **HEADLINE)
    expected = rows.pivot(index="lat", columns="lon", values="crest").to_numpy()
    np.testing.assert_allclose(mesh.get_array().filled(np.nan), expected)


def test_a_map_runs_across_the_date_line(tmp_path, ax):
    places = [studies.published(str(lon), lat=52, lon=lon) for lon in (177, -178)]
    studies.run(studies.write_study(tmp_path, *places))
    west, east = plots.region(tmp_path / "catalog", ax=ax).get_xlim()
    assert 175 < west < 177 < 182 < east < 184
    assert ax.xaxis.get_major_formatter()(182) == "178°W"
    with pytest.raises(InputError, match="a position and an interval"):
        plots.region(tmp_path / "catalog", show="uncertainty", ax=ax)


def test_land_is_drawn_round_a_lake_and_not_in_it(tmp_path, ax):
    places = [studies.published(str(lat), lat=lat, lon=-87) for lat in (42.2, 45)]
    studies.run(studies.write_study(tmp_path, *places))
    canvas = FigureCanvasAgg(plots.region(tmp_path / "catalog", ax=ax).figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]

    def blue_less_red(lon, lat):
        x, y = ax.transData.transform((lon, lat)).astype(int)
        return int(pixels[y, x, 2]) - int(pixels[y, x, 0])

    assert blue_less_red(-87, 43.5) > 0  # Lake Michigan
    assert blue_less_red(-88.1, 43.5) < 0  # Wisconsin


def test_a_name_with_dollars_is_not_mathematics(mixed, ax):
    plots.curves(mixed, HOSTILE[-1], ax=ax).figure.savefig(io.BytesIO(), format="png")
    assert ax.get_title("left").startswith(HOSTILE[-1])


def test_a_figure_keeps_its_flags_and_says_if_it_is_synthetic(mixed, ax):
    title = plots.curves(mixed, "50.00N_19.00W", ax=ax).get_title("left")
    assert title.startswith("50.00N_19.00W (synthetic)\nflags: ")
    assert "short_record" in title


@pytest.mark.parametrize(
    ("plot", "site", "options", "message"),
    [
        (plots.series, "Ålesund", {}, "published climate"),
        (plots.weibull, "short", {}, "too_short"),
        (plots.bases, "sparse", {}, "too far apart"),
        (plots.design_wave, "short", {}, "too_short"),
        (plots.curves, None, {}, "Give the name of one"),
        (plots.curves, BUOY, {"by": "lam"}, "Choose from crest_model, method"),
        (plots.storm, BUOY, {"rank": 0}, "from 1 to"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(mixed, ax, plot, site, options, message):
    with pytest.raises(InputError, match=message):
        plot(mixed, site, ax=ax, **options)
    assert not ax.has_data()


def test_distant_sites_do_not_shrink_a_grid_to_a_dot(tmp_path, ax):
    studies.write_grid(tmp_path, years=range(2001, 2003))
    beside, far = studies.published("by", lat=52, lon=-18), studies.published(lat=-35, lon=110)
    studies.run(studies.write_study(tmp_path, studies.GRID, beside, far))
    west, east = plots.region(tmp_path / "catalog", ax=ax).get_xlim()
    assert -22 < west < -20.5 < -17.5 < east < -16
    assert ax.get_ylim()[1] > 52
    assert ax.get_xlabel() == "Outside this map: 1 site"

    close_up, whole = map_pictures(open_view(tmp_path / "catalog", None, None))
    assert close_up["box"][::2] == pytest.approx([west, east])
    assert whole["box"][0] < -20.5 < 110 < whole["box"][2]
