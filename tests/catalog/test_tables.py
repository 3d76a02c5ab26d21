import numpy as np
import pytest
import xarray as xr

from stormcrest.catalog.fields import TABLES
from stormcrest.catalog.tables import build_tables
from stormcrest.core.evaluation import evaluate
from stormcrest.core.fitting import fit_climate
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.summary import summarise
from tests.climates import synthetic_record

ANALYSIS, SITE = Analysis(design_basis=True, bootstrap=50), Site("shoal", 26, -90, 22)


@pytest.fixture(scope="module")
def table_of():
    summary, options = summarise(synthetic_record(6)), SiteOptions()
    climate = fit_climate(summary, SITE, options, ANALYSIS)
    assert climate.status == "ok"

    def build(name, evaluated=None):
        result = evaluate(climate, summary, SITE, options, ANALYSIS, evaluated)
        return build_tables([SITE], [result], ANALYSIS, summary.storm_count + 2, [name])[name]

    return build


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_the_same_when_no_other_is_worked_out(table_of, name):
    xr.testing.assert_identical(table_of(name, [name]), table_of(name))


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_what_xarrays_own_constructor_makes(table_of, name):
    table = table_of(name)

    def parts(names):
        return {key: (table[key].dims, table[key].values, table[key].attrs) for key in names}

    made = xr.Dataset(parts(table.data_vars), parts(table.coords), table.attrs)
    xr.testing.assert_identical(table, made)
    assert table.sizes == made.sizes
    assert set(table.indexes) == set(made.indexes)


def test_a_change_to_one_table_does_not_reach_the_next(table_of):
    first = table_of("design")
    before = first.copy(deep=True)
    first.attrs.clear()
    for variable in first.variables.values():
        variable.attrs.clear()
    first["crest"].values[:] = np.nan
    first["uses_lambda"].values[:] = False
    xr.testing.assert_identical(table_of("design"), before)
