import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormcrest
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Record
from tests.climates import results_of_record, synthetic_record


@pytest.fixture(scope="module")
def series():
    record = synthetic_record(8)
    return pd.Series(record.hs, pd.to_datetime(record.time, unit="s").rename("time"))


def crest(hs, **settings):
    return stormcrest.analyse(hs, **{"depth": 80} | settings).crest.values


@pytest.mark.parametrize(
    "reshape",
    [
        lambda s: s.sample(frac=1, random_state=0),
        lambda s: pd.concat([s.iloc[:50] * np.nan, s]),
        lambda s: s.tz_localize("UTC").tz_convert("Asia/Kolkata"),
        lambda s: s.set_axis(s.index.as_unit("ns")),
        lambda s: s.astype("Float64"),
        lambda s: s.asfreq("1h"),
        lambda s: s.to_frame("hs"),
        lambda s: s.to_xarray(),
        lambda s: s.to_xarray().rename(time="valid_time").chunk(valid_time=1000),
        lambda s: s.to_xarray().to_dataset(name="hs"),
    ],
)
def test_the_same_series_in_any_form_gives_the_same_crests(series, reshape):
    np.testing.assert_array_equal(crest(reshape(series)), crest(series))


@pytest.mark.parametrize("chunks", [None, {"lat": 1}])
def test_every_point_of_a_grid_is_a_site(series, chunks):
    scale = xr.DataArray([[1, np.nan], [0.5, 1]], coords={"lat": [60, 61], "lon": [359, 1]})
    grid = series.to_xarray() * scale
    depth = scale.copy(data=[[80, 80], [80, 30]])
    design = stormcrest.analyse(grid.chunk(chunks) if chunks else grid, depth=depth)
    assert design.status.values.tolist() == ["ok", "no_data", "ok", "ok"]
    assert design.lon.values.tolist() == [-1, 1, -1, 1]
    np.testing.assert_array_equal(design.crest[[0]], crest(series))
    np.testing.assert_array_equal(design.crest[[3]], crest(series, depth=30))
    assert design.crest[1].isnull().all()


def test_the_callers_series_is_left_alone(series):
    spoiled = series.astype("float32")
    spoiled.iloc[[10, 500]] = 0, 99
    before = spoiled.copy()
    assert stormcrest.analyse(spoiled, table="sites").max_hs.item() < 20
    pd.testing.assert_series_equal(spoiled, before)


def test_shorter_measured_periods_raise_the_crest(series):
    def with_period(chi):
        return crest(pd.DataFrame({"hs": series, "tm02": chi * 10.6 * np.sqrt(series / 9.81)}))

    np.testing.assert_allclose(with_period(1.0), crest(series), rtol=1e-5)
    assert (with_period(0.9) > with_period(1.0)).all()


def test_periods_and_directions_are_screened_as_in_a_run(series):
    tp, early = 4.9 * np.sqrt(series), series.index < "1974"
    clean = pd.DataFrame({"hs": series, "tp": tp.mask(early), "direction": 300.0})
    coded = clean.assign(tp=tp.mask(early, 99), tm02=99.0, direction=-60.0)
    as_deltas = clean.assign(tp=pd.to_timedelta(clean.tp, unit="s"))
    expected = crest(clean, table="sectors")
    assert np.isfinite(expected[0, 10]).all()
    for waves in (coded, as_deltas, as_deltas.to_xarray()):
        np.testing.assert_allclose(crest(waves, table="sectors"), expected, rtol=1e-6)
    assert (coded.direction == -60).all()


def test_a_given_calibration_is_applied(series):
    np.testing.assert_allclose(crest(series, calibration={"slope": 1.2}), crest(1.2 * series), 1e-4)


def test_land_with_no_depth_does_not_stop_a_grid(series):
    wet = xr.DataArray([1, np.nan], dims="x")
    design = stormcrest.analyse(series.to_xarray() * wet, depth=wet.fillna(0) * 80)
    assert design.status.values.tolist() == ["ok", "no_data"]


def test_passes_are_weighed_as_in_a_run(series):
    passes = series.sample(900, random_state=0).sort_index()
    passes.attrs["sampling"] = "passes"
    record = Record(passes.index.as_unit("s").asi8, passes.to_numpy(), passes=True)
    np.testing.assert_allclose(crest(passes)[0], results_of_record(record, 80)["crest"], rtol=1e-6)


def test_a_missing_depth_is_flagged(series):
    assert "depth_assumed" in stormcrest.analyse(series)["flags"].item()
    assert "depth_assumed" not in stormcrest.analyse(series, depth=80)["flags"].item()


def test_a_low_lambda_warns(series):
    with pytest.warns(UserWarning, match=r"below 0\.7"):
        stormcrest.analyse(series, lambdas=[0.5])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"depth": -52.1}, r"depth is -52\.1.*positive"),
        ({"lambda_": [1]}, "Did you mean lambdas"),
        ({"lambdas": [1, 7]}, r"lambdas\[1\] is 7.*0\.5 to 5"),
        ({"crest_models": "stokes"}, "Choose from rayleigh"),
        ({"return_periods": []}, "at least one"),
        ({"bootstrap": True}, "not true or false"),
        ({"calibration": {"to": "buoy"}}, "Give slope and offset"),
        ({"depth": 1e6}, "in metres"),
        ({"deck": 24}, r"deck is 24\. Give a table"),
        ({"table": "crests"}, "Choose from design"),
    ],
)
def test_bad_settings_are_refused_with_a_remedy(series, settings, message):
    with pytest.raises(stormcrest.InputError, match=message):
        stormcrest.analyse(series, **settings)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda s: s.to_numpy(), "pandas Series"),
        (lambda s: s.reset_index(drop=True), "a time for every value"),
        (lambda s: s.iloc[:0], "a time for every value"),
        (lambda s: s.to_frame("swh"), "Rename"),
        (lambda s: s.to_frame("hs").assign(Tp=10), "'Tp' would be ignored"),
        (lambda s: pd.concat([s / 2, s]), "two different values"),
        (lambda s: pd.concat([s, s], axis=1, keys=["hs", "hs"]), "repeat a name"),
        (lambda s: s.to_xarray().expand_dims(x=0), "empty"),
        (lambda s: s.astype(str) + " m", "not numbers"),
        (lambda s: s.to_xarray().assign_attrs(units="ft"), "Convert it to metres"),
    ],
)
def test_bad_series_are_refused_with_a_remedy(series, spoil, message):
    with pytest.raises(stormcrest.InputError, match=message):
        stormcrest.analyse(spoil(series))


def test_every_setting_that_has_an_effect_is_documented():
    only_in_a_study = {"bases_from", "credit", "synthetic"}
    settings = {*Analysis.model_fields, *SiteOptions.model_fields} - only_in_a_study
    assert [key for key in settings if f"`{key}`" not in stormcrest.analyse.__doc__] == []
