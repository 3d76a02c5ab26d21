"""An entry of an intake catalog gives the archive that its files give."""

import intake
import numpy as np
import pytest
import xarray as xr
import yaml

from stormcrest.core.errors import InputError
from stormcrest.sources.source import Source
from tests.services import moto_bucket
from tests.wave_files import grid, hours, ingested, save

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

WAVES = grid(hours("2001-01-01", 40))


def version_1(folder, **entries):
    (folder / "cat.yaml").write_text(yaml.safe_dump({"sources": entries}))
    return folder / "cat.yaml"


def assert_same_as_the_file(found, folder):
    expected = ingested(save(WAVES, folder / "expected.nc"))
    xr.testing.assert_equal(found, expected)


def test_an_entry_that_intake_wrote(tmp_path):
    WAVES.to_zarr(tmp_path / "all.zarr", group="waves")
    data = intake.datatypes.Zarr(str(tmp_path / "all.zarr"), root="waves")
    catalog = intake.entry.Catalog()
    catalog["hindcast"] = intake.readers.XArrayDatasetReader(data, chunks={})
    catalog["summed"] = catalog["hindcast"].apply(np.cumsum)
    catalog.to_yaml_file(str(tmp_path / "cat.yaml"))
    assert_same_as_the_file(ingested(tmp_path / "cat.yaml", entry="hindcast"), tmp_path)
    with pytest.raises(InputError, match="changes its data as it reads it"):
        ingested(tmp_path / "cat.yaml", entry="summed")


def test_an_entry_of_version_1_needs_no_plugin(tmp_path):
    save(WAVES.isel(time=slice(20)), tmp_path / "era5-a.nc")
    save(WAVES.isel(time=slice(20, None)), tmp_path / "era5-b.nc")
    entry = {
        "driver": "netcdf",
        "parameters": {"model": {"description": "which", "type": "str", "default": "era5"}},
        "args": {
            "urlpath": "{{ CATALOG_DIR }}/{{ model }}-*.nc",
            "xarray_kwargs": {"engine": "netcdf4", "combine": "by_coords"},
        },
    }
    assert_same_as_the_file(ingested(version_1(tmp_path, waves=entry), entry="waves"), tmp_path)


def test_an_entrys_own_storage_options_reach_its_store(tmp_path):
    with moto_bucket() as (bucket, options):
        WAVES.to_zarr(f"{bucket}/w.zarr", storage_options=options)
        args = {"urlpath": f"{bucket}/w.zarr", "storage_options": options, "consolidated": True}
        path = version_1(tmp_path, waves={"driver": "zarr", "args": args})
        assert_same_as_the_file(ingested(path, entry="waves"), tmp_path)


@pytest.mark.parametrize(
    ("entry", "args", "message"),
    [
        ("wave", {"urlpath": "a.nc"}, "entry wave of .* does not exist. Choose from waves"),
        ("waves", {"path": "more.yaml"}, "names no files"),
        ("waves", {"urlpath": "a.csv", "csv_kwargs": {"skiprows": 3}}, "sets skiprows"),
        ("waves", {"urlpath": "absent.nc"}, "absent.nc does not exist"),
    ],
)
def test_a_faulty_entry_is_refused(tmp_path, entry, args, message):
    with pytest.raises(InputError, match=message):
        ingested(version_1(tmp_path, waves={"driver": "netcdf", "args": args}), entry=entry)


def test_path_and_entry_must_suit_each_other(tmp_path):
    with pytest.raises(InputError, match="is no intake catalog"):
        ingested(save(WAVES, tmp_path / "a.nc"), entry="waves")
    with pytest.raises(ValueError, match="one intake catalog"):
        Source(path=["a.yaml", "b.yaml"], entry="waves")
    with pytest.raises(ValueError, match="Give entry"):
        Source(path="cat.yaml")
