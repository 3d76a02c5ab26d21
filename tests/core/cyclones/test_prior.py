import numpy as np
import pytest

from stormcrest.core.cyclones.prior import cyclone_prior, track_climate


def hs_once_in(years, lat, lon):
    tracks = track_climate(lat, lon)
    return tracks.scale * np.sqrt(np.log(tracks.rate * years))


@pytest.mark.parametrize(("lat", "lon", "published"), [(27.5, -88, 15.8), (26.5, -95.5, 14.0)])
def test_the_tracks_give_the_gulf_about_its_published_100_year_hs(lat, lon, published):
    """The central and western Gulf of Mexico of API RP 2MET, at second hand. Neither was fitted."""
    assert hs_once_in(100, lat, lon) == pytest.approx(published, rel=0.12)


@pytest.mark.parametrize(
    ("lat", "lon", "months"),
    [(26, -90, {8, 9}), (-19, 116, {1, 2, 3}), (22, 128, {8, 9, 10}), (-17, 179.9, {1, 2, 3})],
)
def test_each_basin_has_its_season(lat, lon, months):
    assert track_climate(lat, lon).season.argmax() + 1 in months
    assert cyclone_prior(lat, lon, 4.0, certain=False).chance > 0.99


@pytest.mark.parametrize(("lat", "lon"), [(56, 3), (-8, 10), (-55, -80), (35, 18), (90, 0)])
def test_other_seas_have_none(lat, lon):
    assert track_climate(lat, lon) is None
    assert cyclone_prior(lat, lon, 4.0, certain=False).chance < 0.002
    assert cyclone_prior(lat, lon, 4.0, certain=True).chance == 1


def test_longitudes_join_at_the_date_line():
    west, east, other = (track_climate(-17, lon) for lon in (179.999, -179.999, 180.001))
    assert west.rate == pytest.approx(east.rate, rel=1e-3)
    assert other.rate == pytest.approx(east.rate)


def test_a_prior_is_a_distribution_anywhere():
    rng = np.random.default_rng(0)
    for lat, lon, peak in rng.uniform((-90, -180, 0.05), (90, 180, 12), (200, 3)):
        prior = cyclone_prior(lat, lon, peak, certain=False)
        assert np.exp(prior.log_belief).sum() == pytest.approx(1)
        assert prior.seasons[0].sum() == pytest.approx(1)
