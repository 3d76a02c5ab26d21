import numpy as np
import pytest
from pydantic import BaseModel, ValidationError

from stormcrest import InputError
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.validation import explain
from stormcrest.flows.study import _Freshness, _TopLevel, load_study
from stormcrest.sources.source import Source
from tests.studies import GRID, published, write_study


@pytest.mark.parametrize(
    ("key", "most"), [("lambdas", 100), ("return_periods", 1000), ("lifetimes", 1000)]
)
def test_a_list_past_its_limit_is_refused_in_one_line(key, most):
    values = np.linspace(1, 5, most + 1).tolist()
    assert len(getattr(Analysis(**{key: values[:most]}), key)) == most
    with pytest.raises(ValidationError) as refusal:
        Analysis(**{key: values})
    assert explain(refusal.value, "analysis") == (
        f"analysis: {key} has {most + 1:,} values. "
        f"Give at most {most:,} values, or share them among several studies."
    )


def unlimited(schema, path=""):
    """Where a JSON schema allows a list, or a table with keys of any name, of any length."""
    if isinstance(schema, list):
        schema = dict(enumerate(schema))
    if not isinstance(schema, dict):
        return
    is_list = schema.get("type") == "array"
    is_table = schema.get("type") == "object" and "properties" not in schema
    if (is_list or is_table) and not {"maxItems", "maxProperties", "maxLength"} & schema.keys():
        yield path
    for key, inner in schema.items():
        yield from unlimited(inner, path if key == "properties" else f"{path}.{key}")


def test_every_list_and_table_of_a_study_has_a_limit():
    models = (_TopLevel, Analysis, Source, SiteOptions, PublishedClimate, _Freshness)
    found = [path for model in models for path in unlimited(model.model_json_schema())]
    # The other models check these two, and refuse any key that they do not know.
    assert found == [".sources.items", ".analysis"]


def test_a_new_list_without_a_limit_would_be_found():
    class Inner(BaseModel):
        names: tuple[str, ...] | None = None

    class Outer(BaseModel):
        inner: Inner
        table: dict[str, list[int]]

    assert len(list(unlimited(Outer.model_json_schema()))) == 3


def listed(item, count):
    return "[" + ", ".join(item.replace("#", str(10_000 + n)) for n in range(count)) + "]"


@pytest.mark.parametrize(
    ("key", "item", "most", "before"),
    [
        ("path", '"#.nc"', 100_000, "[[sources]]\n"),
        ("ndbc", "#", 2000, "[[sources]]\n"),
        ("missing_values", "#", 1000, GRID),
        ("good_flags", "#", 1000, GRID),
        ("sheet", '"#"', 1000, GRID),
        ("bases", "{ k1 = 1, k2 = # }", 100, published(base_hours=None)),
        ("sources", '{ path = "#" }', 2000, ""),
        ("notify", '"block/#"', 10, 'sources = [{ path = "a" }]\n'),
    ],
)
def test_a_study_is_refused_past_each_limit(tmp_path, key, item, most, before):
    path = write_study(tmp_path, f"{before}{key} = {listed(item, most + 1)}")
    with pytest.raises(InputError, match=rf"{key} .* Give at most {most:,} values"):
        load_study(str(path))
