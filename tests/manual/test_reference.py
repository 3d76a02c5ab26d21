"""The reference, once filled in from the code, describes everything that is public."""

import re
from dataclasses import replace
from functools import cache

import pytest

from docs_hooks import commands, flag_notes, study_keys
from docs_hooks.python_api import PUBLIC_MEMBERS
from docs_hooks.reference import filled_in
from stormcrest.catalog import fields
from stormcrest.core import flags
from stormcrest.core.settings import Pooling
from tests import surface
from tests.manual.pages import DOCS, PAGES, ROOT, code_words


@cache
def built(name):
    return filled_in((ROOT / "docs" / "reference" / name).read_text("utf-8"))


def public(kind):
    """The names of this kind in tests/surface.py, each without what it belongs to."""
    lines = [line.split() for line in surface.current() if line.startswith(f"{kind} ")]
    assert lines
    return {re.split(r"[.:]", line[1])[-1] for line in lines}


@pytest.mark.parametrize(
    ("kind", "page", "entry"),
    [
        ("key", "study.md", r"^\| `{}` \||any of the keys .*`{}`"),
        ("command", "commands.md", r"^stormcrest {} .*\[OPTIONS\]$"),
        ("option", "commands.md", r"^\| `{}[ `]"),
        ("variable", "results.md", r"^\| `{}` \||Interval: .*`{}`"),
        ("flag", "flags.md", r"^### `{}`$"),
        ("status", "flags.md", r"^### `{}`$|the status `{}`"),
    ],
    ids=["key", "command", "option", "variable", "flag", "status"],
)
def test_every_public_name_has_an_entry(kind, page, entry):
    text = built(page)
    assert [n for n in public(kind) if not re.search(entry.replace("{}", n), text, re.M)] == []


def test_every_table_of_results_is_shown():
    page = (ROOT / "docs" / "reference" / "results.md").read_text("utf-8")
    assert [name for name in fields.TABLES if f"generate: fields {name} " not in page] == []


def test_every_public_function_and_class_has_an_entry():
    shown = set(re.findall(r"(?m)^ +heading: (\S+)$", built("python.md")))
    names = {line.split()[1] for line in surface.current() if line.startswith("python stormcrest.")}
    names = names - {"stormcrest.models.Spectrum"} | {kind.__name__ for kind in PUBLIC_MEMBERS}
    assert shown == names


@pytest.mark.parametrize("kind", ["choice", "column"])
def test_every_choice_and_printed_column_is_named_somewhere(kind):
    generated = " ".join(re.findall(r"`.*?`", built("study.md") + built("results.md")))
    named = code_words(*DOCS) | set(re.findall(r"[\w-]+", generated))
    assert sorted(public(kind) - named) == []


def test_no_note_outlives_its_flag():
    assert flag_notes.NOTES.keys() == flags.FLAGS.keys() | flags.STATUSES.keys()


def test_keys_show_their_defaults_limits_and_choices():
    rows = study_keys.keys_table("core.settings:Analysis")
    assert re.search(r"`lambdas` \| `\[0.75, 1, 2\]`.*at most 100, .*from 0.5 to 5\.", rows)
    assert re.search(r'`tail` \| `"auto"`.*one of `"auto"`, `"weibull"`', rows)


@pytest.mark.parametrize(
    "lacking", ["keys core.settings:Pooling", "command runs", "fields storms", "flags note"]
)
def test_a_missing_description_fails(lacking, monkeypatch):
    monkeypatch.setattr(Pooling, "__doc__", "It has no Attributes.")
    monkeypatch.setattr(commands._commands()["runs"].params[-1], "help", None)
    storms = fields.TABLES["storms"]
    monkeypatch.setitem(storms, "peak", replace(storms["peak"], long_name=""))
    monkeypatch.delitem(flag_notes.NOTES, "trend")
    with pytest.raises(ValueError, match="has no description"):
        filled_in(f"<!-- generate: {lacking} -->")


def test_the_site_does_not_say_that_its_entries_are_elsewhere():
    remarked = [text for page in PAGES if "the site that `make docs`" in (text := page.read_text())]
    assert remarked
    assert not any("the site that `make docs`" in filled_in(text) for text in remarked)
