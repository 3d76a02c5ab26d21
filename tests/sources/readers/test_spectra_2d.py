"""Spectra over frequency and direction, held to the closed forms of Pierson and Moskowitz's."""

from math import gamma

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.errors import InputError
from stormcrest.sources.readers import spectra_2d
from tests.wave_files import hours, ingested, read_series, save

HS = np.array([[2.0, 3.0], [2.5, 3.5], [3.0, 4.0]])  # (time, site)
TIME = hours("2020-01-01", 3)
LAT, LON = [51.0, 50.0], [350.0, 351.0]
FREQUENCY = 0.1 * 1.03 ** np.arange(-30, 150)  # to 8 Hz, so that the tail is all there
ANGLE = np.arange(0, 360, 15.0)
TP, FROM = 10.0, 250.0


def moment(n):
    """m_n / m_0."""
    return (1.25**0.25 / TP) ** n * gamma(1 - n / 4)


PERIODS = {"tp": TP, "tm01": 1 / moment(1), "tm02": moment(2) ** -0.5, "te": moment(-1)}


def density(frequency=FREQUENCY, angle=ANGLE, mean=FROM):
    """m²/Hz/rad on (time, site, frequency, direction), spread as cos² about `mean`."""
    shape = 5 / 16 * TP**-4 * frequency**-5 * np.exp(-1.25 * (TP * frequency) ** -4)
    spread = 2 / np.pi * np.maximum(np.cos(np.radians(angle - mean)), 0) ** 2
    return HS[..., None, None] ** 2 * shape[:, None] * spread


def ww3(values=None, units="m2 s rad-1", angle=(90 - ANGLE) % 360):
    values = density(angle=angle, mean=FROM - 180) if values is None else values
    to = {"units": "degree", "standard_name": "sea_surface_wave_to_direction"}
    return xr.Dataset(
        {
            "efth": (("time", "station", "frequency", "direction"), values, {"units": units}),
            "latitude": (("time", "station"), [LAT] * 3),
            "longitude": (("time", "station"), [LON] * 3),
            "wnd": (("time", "station"), 4 * HS, {"units": "m s-1"}),
        },
        {
            "time": TIME,
            "frequency": ("frequency", FREQUENCY, {"units": "s-1"}),
            "direction": ("direction", angle, to),
        },
    )


def ww3_packed_logarithms():
    dataset = ww3(np.log10(ww3().efth.to_numpy() + 1e-12), "log10(m2 s rad-1 +1E-12)")
    dataset.efth.encoding = {"dtype": "int16", "scale_factor": 0.0004, "_FillValue": -32767}
    return dataset


def angular(units="m2 s rad-2", per=1.0):
    dataset = ww3(ww3().efth.to_numpy() / (2 * np.pi) * per, units).rename(frequency="omega")
    return dataset.assign_coords(omega=("omega", 2 * np.pi * FREQUENCY, {"units": "rad/s"}))


def wavespectra():
    per_degree = density() * np.pi / 180
    source = {"standard_name": "sea_surface_wave_from_direction", "units": "degree"}
    return xr.Dataset(
        {
            "efth": (("time", "site", "freq", "dir"), per_degree, {"units": "m^{2}.s.degree^{-1}"}),
            "lat": ("site", LAT),
            "lon": ("site", LON),
        },
        {"time": TIME, "freq": ("freq", FREQUENCY, {"units": "Hz"}), "dir": ("dir", ANGLE, source)},
    ).transpose("dir", "site", "freq", "time")


def swan(convention="nautical", angle=ANGLE):
    values = density(angle=angle, mean=FROM if convention == "nautical" else 270 - FROM)
    scale = values.max(axis=(2, 3)) / 2e9
    name = f"sea_surface_wave_{'from' if convention == 'nautical' else 'to'}_direction"
    counts = np.rint(values / scale[..., None, None]).astype("int32")
    return xr.Dataset(
        {
            "density": (
                ("time", "points", "frequency", "direction"),
                counts,
                {"units": "m2 s rad-1"},
            ),
            "scale_density": (("time", "points"), scale),
            "latitude": ("points", LAT),
            "longitude": ("points", LON),
        },
        {
            "time": TIME,
            "frequency": ("frequency", FREQUENCY, {"units": "s-1"}),
            "direction": (
                "direction",
                np.radians(angle),
                {"units": "radians", "standard_name": name},
            ),
        },
        {"Directional_convention": convention},
    )


def wam():
    dims, values = ("time", "y", "x", "freq", "direction"), density(mean=FROM - 180)[:, None]
    return xr.Dataset(
        {
            "SPEC_SWELL": (
                dims,
                values / 2,
                {"units": "m**2 s", "long_name": "Swell 2-D spectrum"},
            ),
            "SPEC": (dims, values, {"units": "m**2 s", "long_name": "2-D spectrum of total sea"}),
            "latitude": (("y", "x"), [LAT]),
            "longitude": (("y", "x"), [LON]),
        },
        {
            "time": TIME,
            "freq": ("freq", FREQUENCY, {"units": "1/s"}),
            "direction": ("direction", ANGLE, {"units": "degree"}),
        },
    )


ERA5_FREQUENCY, ERA5_ANGLE = 0.03453 * 1.1 ** np.arange(30), 7.5 + ANGLE


def era5(frequency="frequency", direction="direction", time="time"):
    """Logarithms with the small ones left out, and a third point that is land."""
    values = density(ERA5_FREQUENCY, ERA5_ANGLE, FROM - 180)
    values = np.log10(np.where(values > 1e-5, values, np.nan))
    values = np.concatenate([values, np.full_like(values[:, :1], np.nan)], axis=1)
    dims = (time, "longitude", frequency, direction)
    dataset = xr.Dataset(
        {"d2fd": (dims, values, {"units": "m**2 s radian**-1"})},
        {time: TIME, "longitude": [*LON, 352.0], frequency: range(1, 31), direction: range(1, 25)},
    )
    return dataset.expand_dims(latitude=[50.0]).transpose(time, direction, frequency, ...)


LAYOUTS = {
    "WAVEWATCH III": ww3,
    "WAVEWATCH III, packed logarithms": ww3_packed_logarithms,
    "north twice": lambda: ww3(angle=np.arange(0, 361, 15.0)),
    "uneven directions": lambda: ww3(angle=np.r_[0:180:5.0, 180:360:10.0]),
    "falling frequencies": lambda: ww3().isel(frequency=slice(None, None, -1)),
    "rad/s": angular,
    "rad/s and degrees": lambda: angular("m²/(rad/s)/deg", np.pi / 180),
    "per Hz on an axis in rad/s": lambda: angular("m2/Hz/rad", 2 * np.pi),
    "wavespectra": wavespectra,
    "SWAN": swan,
    "SWAN, Cartesian": lambda: swan("cartesian"),
    "SWAN, a sector": lambda: swan(angle=np.arange(165, 340, 10.0)),
    "WAM": wam,
    "wavespectra, bare directions": lambda: wavespectra().assign_coords(dir=ANGLE),
}


def assert_closed_forms(archive):
    assert_allclose(archive.hs, HS.T, rtol=1e-3)
    for name, period in PERIODS.items():
        assert_allclose(archive[name], period, rtol=1e-3)
    assert_allclose(archive.direction, FROM, atol=0.1)
    assert_allclose(archive.lon, [-10, -9])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_closed_forms(tmp_path, layout):
    assert_closed_forms(ingested(save(LAYOUTS[layout](), tmp_path / "spectra.nc")))


def test_zarr_in_many_small_tiles(tmp_path, monkeypatch):
    monkeypatch.setattr(spectra_2d, "SLAB_VALUES", 1000)
    ww3().chunk(time=2, station=1).to_zarr(tmp_path / "spectra.zarr", consolidated=False)
    assert_closed_forms(ingested(tmp_path / "spectra.zarr"))


def era5_with_the_logarithms_undone():
    dataset = era5()
    dataset["d2fd"] = (10**dataset.d2fd).assign_attrs(dataset.d2fd.attrs)
    return dataset.assign_coords(frequency=ERA5_FREQUENCY, direction=ERA5_ANGLE)


@pytest.mark.parametrize(
    "build",
    [
        era5,
        lambda: era5("frequencyNumber", "directionNumber", "valid_time"),
        era5_with_the_logarithms_undone,
    ],
)
def test_era5(tmp_path, build):
    archive = ingested(save(build(), tmp_path / "era5.nc"))
    # The variance below a frequency f is exp(-1.25 (Tp f)⁻⁴) of the whole.
    share = np.exp(-1.25 * (TP * 1.05 * ERA5_FREQUENCY[-1]) ** -4)
    assert_allclose(archive.hs, HS.T * share**0.5, rtol=2e-3)
    assert_allclose(archive.te, PERIODS["te"], rtol=3e-3)
    assert_allclose(archive.direction, FROM, atol=0.1)
    assert "No tail is added" in str(archive.attrs["notes"])


def test_a_forecast_goes_by_valid_time(tmp_path):
    dataset = wam().rename(time="step").expand_dims(time=TIME[:1])
    dataset[["latitude", "longitude"]] = wam()[["latitude", "longitude"]]
    dataset["step"] = ("step", [0, 1, 2], {"units": "hours", "standard_name": "forecast_period"})
    archive = ingested(save(dataset, tmp_path / "a.nc"))
    assert_closed_forms(archive)
    assert_array_equal(archive.time, TIME)


def test_a_file_with_its_own_hs_is_read_by_that(tmp_path):
    path = save(ww3().assign(hs=(("time", "station"), HS / 2, {"units": "m"})), tmp_path / "a.nc")
    assert_allclose(ingested(path).hs, HS.T / 2)
    assert_closed_forms(ingested(path, hs_variable="efth"))


def test_a_direction_of_unstated_sense_is_left_out_until_the_study_says(tmp_path):
    dataset = wavespectra().rename(dir="theta")
    dataset.theta.attrs = {}
    path = save(dataset, tmp_path / "a.nc")
    archive = ingested(path)
    assert "direction" not in archive and "direction_convention" in str(archive.attrs["notes"])
    assert_closed_forms(ingested(path, direction_convention="from"))


def test_columns_names_a_period_or_leaves_one_out(tmp_path):
    path = save(ww3().assign(smooth=(("station", "time"), 7 + HS.T)), tmp_path / "a.nc")
    archive = ingested(path, columns={"tp": "smooth", "tm02": False})
    assert_allclose(archive.tp, 7 + HS.T)
    assert "tm02" not in archive
    assert "no variable rough" in " ".join(read_series(path, columns={"tp": "rough"})[0].notes)


def test_a_spectrum_that_lacks_its_peak_is_missing(tmp_path):
    dataset = ww3()
    dataset.efth[1, 0, 28:33, 1] = np.nan
    (series,) = read_series(save(dataset, tmp_path / "a.nc"))
    assert_array_equal(np.argwhere(np.isnan(series.values["hs"])), [[0, 1]])
    assert np.isnan(series.values["direction"][0, 1])


def test_every_variable_is_accounted_for(tmp_path):
    dataset = ww3().assign(dpt=("station", [30.0, 40.0], {"units": "m"}))
    (series,) = read_series(save(dataset, tmp_path / "a.nc"))
    roles = {use.name: use.role for use in series.usage}
    assert roles.keys() == set(dataset.variables)
    assert [roles[name] for name in ("efth", "wnd", "dpt", "time")] == ["hs", None, "depth", "time"]
    assert [station.depth for station in series.stations] == [30, 40]


@pytest.mark.parametrize(
    ("build", "complaint"),
    [
        (lambda: ww3(units="m2 s"), "per degree or per radian"),
        (lambda: ww3(units="J/m2/Hz/degr"), "is in 'J/m2/Hz/degr'"),
        (lambda: angular("m2 s rad-1"), "per Hz or per rad/s"),
        (lambda: ww3().drop_vars("frequency"), "does not give the frequencies"),
        (lambda: ww3().assign_coords(frequency=range(180)), "does not hold frequencies"),
        (lambda: ww3().assign_coords(direction=range(24)), "does not hold directions"),
        (lambda: era5().isel(frequency=slice(20)), "not a whole spectrum"),
        (lambda: era5().expand_dims(number=[0, 1]), "along number"),
        (lambda: ww3(np.log10(ww3().efth.to_numpy() + 1e-12)), "logarithms"),
    ],
)
def test_what_would_be_a_guess_is_refused(tmp_path, build, complaint):
    with pytest.raises(InputError, match=complaint):
        ingested(save(build(), tmp_path / "a.nc"))
