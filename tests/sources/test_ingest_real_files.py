"""Real files against figures that were counted from them independently, spikes included."""

import numpy as np
import pytest

import stormcrest
from stormcrest.core.errors import InputError
from stormcrest.sources.inspection import inspect_source
from stormcrest.sources.source import Source
from tests.validation.references.computed import figures
from tests.wave_files import ingested


@pytest.mark.parametrize(
    ("path", "keys", "count", "mean", "highest", "rejected"),
    [
        ("buoy/ndbc/stdmet/46026", {}, *figures("46026"), 1),
        ("buoy/ndbc/stdmet/46026", {"end": "2003-12-31"}, *figures("46026 to 2003"), 1),
        ("buoy/ndbc/stdmet/44005", {}, *figures("44005"), 6),
        ("buoy/ndbc/stdmet/42040", {}, *figures("42040"), 0),
        ("buoy/ndbc/stdmet/single", {"site": "51004"}, *figures("51004"), 0),
        ("buoy/copernicus/AR_*", {}, *figures("Draugen"), 0),
        ("buoy/copernicus/IR_*", {}, *figures("61198"), 0),
        ("hindcast/era5_portugal_grid", {}, *figures("ERA5"), 0),
        ("hindcast/era5_portugal_grid", {"lat": 39.5, "lon": -10}, *figures("ERA5 cell"), 0),
        ("hindcast/era5_newcds_colombia", {"lat": 12.05, "lon": -74.1}, *figures("Colombia"), 0),
        ("hindcast/met_norway/NORA3_SULA.nc", {}, *figures("Sula"), 0),
    ],
)
def test_series(real_data, path, keys, count, mean, highest, rejected):
    archive = ingested(real_data / path, **keys)
    hs = archive.hs.fillna(archive.hs_rejected).astype(float)
    assert (hs.count(), archive.counts["rejected"]) == (count, rejected)
    assert (hs.mean(), archive.hs.max()) == pytest.approx((mean, highest), abs=5e-4)


def test_the_spike_at_44005(real_data):
    archive = ingested(real_data / "buoy/ndbc/stdmet/44005")
    assert archive.hs_rejected.sel(time="1980-01-27T02").item() == pytest.approx(7.1)
    assert "7.1 m at 1980-01-27T02:00:00Z (a spike)" in archive.notes[0]
    assert archive.counts["zeros"] == 1214


def test_biscay_altimeters(real_data):
    archive = ingested(real_data / "satellite/imos_biscay", lat=44, lon=-3.5, radius_km=50)
    assert archive.hs.count() == figures("Biscay")[0]
    assert (archive.hs.mean(), archive.hs.max()) == pytest.approx(figures("Biscay")[1:], abs=5e-3)
    assert any("up to 32.767 m, were rejected" in note for note in archive.notes)


def test_copernicus_tracks(real_data):
    rows = inspect_source(Source(path=real_data / "satellite/cmems_l3"))
    assert [row["site"] for row in rows] == ["SENTINEL-3A", "SENTINEL-3B"]
    archive = ingested(real_data / "satellite/cmems_l3", lat=-44.0, lon=-21.54, radius_km=10)
    assert archive.hs.item() == pytest.approx((2.340 + 2.343) / 2)


def test_spectra_match_the_standard_file(real_data):
    spectral = ingested(real_data / "buoy/ndbc/swden/46022/*2016*")
    standard = ingested(real_data / "buoy/ndbc/stdmet/46022")
    paired = standard.reindex(time=spectral.time, method="nearest", tolerance="20min")
    assert paired.hs.count() > 8000
    assert np.nanmedian(abs(paired.hs - spectral.hs)) <= 0.01
    assert np.nanmedian(abs(paired.tm02 - spectral.tm02)) <= 0.05


def test_what_the_files_say_of_their_site(real_data):
    sula = ingested(real_data / "hindcast/met_norway/NORA3_SULA.nc").isel(site=0, time=0)
    found = [sula[name] for name in ("depth", "direction", "tp", "tm01", "tm02", "te")]
    assert found == pytest.approx([224.65, 303.24, 14.86, 9.00, 7.82, 10.64], abs=0.005)
    hatteras = ingested(real_data / "buoy/ndbc/netcdf/NDBC_*").isel(site=0)
    assert (hatteras.site, hatteras.depth) == ("41001", 4566)
    assert hatteras.lon.item() == pytest.approx(-72.28, abs=0.05)
    assert ingested(real_data / "buoy/ndbc/netcdf/41001w2008.nc").site.item() == "41001"
    santa_monica = ingested(real_data / "buoy/cdip", good_flags=[4]).isel(site=0, time=0)
    assert [santa_monica.hs, santa_monica.depth] == pytest.approx([0.86, 387])


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("buoy/cdip", "7 flagged by the provider"),
        ("buoy/copernicus/GL_TS_MO_62164.nc", "has no significant wave height"),
    ],
)
def test_files_with_no_usable_hs(real_data, path, cause):
    with pytest.raises(InputError, match=cause):
        ingested(real_data / path)


def test_gross_errors_do_not_hide_a_rejected_storm(real_data):
    note = stormcrest.read(real_data / "buoy/uk-cco").attrs["notes"].splitlines()[0]
    assert "26.53 m" in note and "90 more may include a real storm" in note
    # Higher ones, such as 10.76 m, stand alone.
    assert "Look first at 7.71 m at 2016-02-08T14:00:00Z" in note
