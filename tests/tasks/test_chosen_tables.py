"""A study that lists its tables gets those, with the values of a whole run, for less work."""

import pytest
import xarray as xr

from stormcrest import InputError, open_catalog
from stormcrest.core import fitting, summary
from stormcrest.core.evaluation import TABLE_NAMES
from stormcrest.flows.study import load_study
from tests.studies import ANALYSIS, faults, run, write_grid, write_study

BASIS = f"{ANALYSIS}design_basis = true\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chosen")
    write_grid(folder, periods=True)
    run(write_study(folder, name="whole", analysis=BASIS))
    return folder


@pytest.mark.parametrize("table", TABLE_NAMES)
def test_a_table_alone_equals_that_of_a_whole_run(folder, table):
    found = run(write_study(folder, name=table, top=f'tables = "{table}"', analysis=BASIS)).run
    assert set(found.tables) == {"design", "sites", table}
    catalog = open_catalog(folder / "catalog")
    for name in found.tables:
        xr.testing.assert_equal(
            catalog.table(name, study=table), catalog.table(name, study="whole")
        )
    assert not faults(folder / "catalog")


def test_work_that_no_table_needs_is_not_done(tmp_path, monkeypatch):
    def refuse(*arguments):
        pytest.fail("No table needs this.")

    write_grid(tmp_path, periods=True)
    monkeypatch.setattr(summary, "count_scatter", refuse)
    run(write_study(tmp_path))
    monkeypatch.setattr(fitting, "fit_shares", refuse)
    assert run(write_study(tmp_path, top="tables = []")).run.tables == ["design", "sites"]

    with pytest.raises(InputError, match="add this one"):
        open_catalog(tmp_path / "catalog").query(by="month")

    # The work that was cut short must not be taken for the whole.
    monkeypatch.undo()
    assert run(write_study(tmp_path, top='tables = ["months", "scatter"]')).new
    catalog = open_catalog(tmp_path / "catalog")
    assert catalog.table("months").crest.notnull().any()
    assert catalog.table("scatter").share.notnull().any()


def test_an_unknown_table_is_refused_with_the_choices(tmp_path):
    with pytest.raises(InputError, match=r"tables.*month.*Choose from design, curves"):
        load_study(str(write_study(tmp_path, top='tables = ["month"]')))


def test_a_report_needs_its_tables(tmp_path):
    study = write_study(tmp_path, top='tables = ["curves", "fit"]', report=True)
    with pytest.raises(InputError, match=r"lacks storms, months, sectors, .* report = false"):
        load_study(str(study))


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".nc", ".geojson"])
def test_the_least_run_can_be_exported(folder, tmp_path, suffix):
    run(write_study(folder, name="least", top="tables = []", analysis=BASIS))
    catalog = open_catalog(folder / "catalog")
    catalog.export(tmp_path / f"crests{suffix}", study="least")
    assert (tmp_path / f"crests{suffix}").stat().st_size
    assert catalog.query(study="least").crest.equals(catalog.query(study="whole").crest)
