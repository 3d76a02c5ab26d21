"""Public callables document every parameter, and settings every key, in Google style."""

import inspect
import pkgutil
import re
from collections import defaultdict

import pytest

from stormcrest.core import settings
from stormcrest.core.validation import Settings
from tests import surface

SETTINGS = [
    kind
    for _, kind in inspect.getmembers(settings, inspect.isclass)
    if issubclass(kind, Settings) and kind is not Settings
]


def public_parameters():
    """The parameters of each callable in tests/surface.py, by its name there."""
    parameters = defaultdict(list)
    for line in surface.current():
        if found := re.match(r"(?:prefect )?argument ([\w.]+):(\w+)", line):
            parameters[found[1]].append(found[2])
    return parameters


PARAMETERS = public_parameters()


def public_callable(name):
    owner, _, member = name.partition(".")
    if owner == "stormcrest":
        return pkgutil.resolve_name(name)
    if owner == "pipeline":
        flow_or_task = pkgutil.resolve_name(f"stormcrest.flows.{name}")
        return getattr(flow_or_task, "fn", flow_or_task)
    classes = {kind.__name__: kind for kind in surface.PUBLIC_MEMBERS}
    return getattr(classes[owner], member)


def described(docstring, heading):
    """The names that have a description under a heading such as "Args"."""
    section = re.search(rf"^{heading}:\n((?: .*\n|\n)*)", inspect.cleandoc(docstring) + "\n", re.M)
    entry = r"^ {4}\*{0,2}(\w+):(?: +|\n {8})\S"
    return set(re.findall(entry, section[1], re.M)) if section else set()


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_public_callable_documents_every_parameter(name):
    documented = described(public_callable(name).__doc__ or "", "Args")
    assert sorted(documented) == sorted(PARAMETERS[name])


@pytest.mark.parametrize("model", SETTINGS, ids=lambda model: model.__name__)
def test_a_settings_model_documents_every_key(model):
    own_keys = model.model_fields.keys() - model.__base__.model_fields.keys()
    assert described(model.__doc__ or "", "Attributes") == own_keys


def test_only_a_description_under_the_heading_counts():
    docstring = """Mentions `depth`.

    Args:
        hs: Metres, and on the next line
            gamma: which is no entry.
        tp:
        **settings: Keys.

    Returns:
        crest: Metres.
    """
    assert described(docstring, "Args") == {"hs", "settings"}


def test_functions_methods_and_flows_are_all_checked():
    assert {name.partition(".")[0] for name in PARAMETERS} >= {"stormcrest", "Catalog", "pipeline"}
