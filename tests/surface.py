"""Everything that users may rely on, as a line each.

`python -m tests.surface` adds new lines to surface.txt. It never takes one away.
"""

import dataclasses
import inspect
import typing
from functools import cache
from pathlib import Path

import typer
from pydantic import BaseModel

import stormcrest
from docs_hooks.python_api import PUBLIC_MEMBERS
from stormcrest.catalog import fields, query, rows
from stormcrest.catalog.runs import Run
from stormcrest.cli import files, status
from stormcrest.cli.app import app
from stormcrest.core.flags import BITS, STATUSES
from stormcrest.core.groups.shapes import SHAPES
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.registry import METHODS, TAILS
from stormcrest.core.results.months_sectors import Reason
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.flows.study import _Freshness, _TopLevel
from stormcrest.outputs import wave_dataset
from stormcrest.outputs.exports.content import LABELS
from stormcrest.outputs.exports.registry import FORMATS
from stormcrest.sources.source import Source
from stormcrest.sources.table_keys import ROLES

FROZEN = Path(__file__).with_suffix(".txt")

_CHOICES = {
    "analysis.crest_models": CREST_LAWS,
    "analysis.height_models": HEIGHT_LAWS,
    "analysis.methods": METHODS,
    "analysis.tail": TAILS,
    "sources.tail": TAILS,
    "mean_shape": SHAPES,
    "export": [suffix[1:] for suffix in FORMATS],
}
_COLUMNS = {
    "query": rows.DESIGN_COLUMNS,
    "query-by-month": rows.breakdown_columns("month"),
    "query-by-sector": rows.breakdown_columns("sector"),
    "inspect": files._COLUMNS,
    "wave": wave_dataset._VARIABLES,
    "export": LABELS,
    "sites": rows.SITE_COLUMNS,
    "status": (*status.COLUMNS, "details"),
    "status-attempts": (*status.ATTEMPT_COLUMNS, "details"),
    "runs": query.RUN_COLUMNS,
    "manifest": [field.name for field in dataclasses.fields(Run)],
}


def frozen():
    return FROZEN.read_text("utf-8").splitlines()


@cache
def current():
    return sorted(
        {*_python(stormcrest), *_members(), *_flows(), *_commands(), *_study(), *_stored()}
    )


@cache
def command_options():
    return {
        name: [option for each in command.params for option in each.opts if option[0] == "-"]
        for name, command in typer.main.get_command(app).commands.items()
    }


def _python(module):
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from _python(value)
        else:
            yield from _callable(f"{module.__name__}.{name}", value)


def _members():
    """Of the classes that users get from functions, what the manual's Python page shows."""
    for kind, listed in PUBLIC_MEMBERS.items():
        own_fields = [field.name for field in dataclasses.fields(kind)]
        described = [name for name in own_fields if f" {name}: " in kind.__doc__]
        for name in (*described, *listed):
            assert name in own_fields or hasattr(kind, name), f"{kind.__name__}.{name} is gone"
            yield from _callable(f"{kind.__name__}.{name}", getattr(kind, name, None))


def _flows():
    """The Prefect flows and tasks, with the names that Prefect's UI shows."""
    from stormcrest.flows import pipeline

    for name in pipeline.__all__:
        value = getattr(pipeline, name)
        function = getattr(value, "fn", value)
        yield from (f"prefect {line}" for line in _callable(f"pipeline.{name}", function))
        if function is not value:
            yield f"prefect {type(value).__name__.lower()} pipeline.{name} named {value.name}"


def _callable(name, value):
    """A new argument with a default changes no line, unless it shifts the others."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        yield f"python {name}"
        return
    arguments = [p for p in inspect.signature(value).parameters.values() if p.name != "self"]
    needed = [p.name for p in arguments if p.default is p.empty and p.kind != p.VAR_KEYWORD]
    yield f"python {name} ({', '.join(needed)})"
    for position, each in enumerate(arguments):
        place = f" position {position}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
        default = "" if each.default is each.empty else f" default {each.default!r}"
        yield f"argument {name}:{each.name}{place}{default}"


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        arguments = [p for p in command.params if p.opts[0][0] != "-"]
        yield f"command {name} {' '.join(p.name for p in arguments)}".rstrip()
        yield from (f"option {name}:{option}" for option in command_options()[name])


def _study():
    yield from _keys("", _TopLevel)
    yield from _keys("analysis.", Analysis)
    for model in (Source, SiteOptions, PublishedClimate, _Freshness):
        yield from _keys("sources.", model)
    yield from (f"key sources.columns.{role}" for role in ROLES)
    for key, names in _CHOICES.items():
        yield from (f"choice {key}:{name}" for name in names)


def _keys(table, model):
    for name, field in model.model_fields.items():
        yield f"key {table}{name}"
        for kind in _within(field.annotation):
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from _keys(f"{table}{name}.", kind)
            elif typing.get_origin(kind) is typing.Literal:
                words = (each for each in typing.get_args(kind) if isinstance(each, str))
                yield from (f"choice {table}{name}:{word}" for word in words)


def _within(annotation):
    yield annotation
    for inner in typing.get_args(annotation):
        yield from _within(inner)


def _stored():
    for table, variables in fields.TABLES.items():
        for name, field in (variables | fields.SITE_COORDINATES).items():
            dims = ", ".join(("site", *field.dims))
            yield f"variable {table}.{name} ({dims}) {field.units or ''}".rstrip()
    for command, names in _COLUMNS.items():
        yield from (f"column {command}:{name}" for name in names)
    yield from (f"flag {name} {bit}" for name, bit in BITS.items())
    yield from (f"status {name}" for name in ("ok", *STATUSES))
    yield from (f"reason {reason.name.lower()} {reason.value}" for reason in Reason)


if __name__ == "__main__":
    FROZEN.write_text("".join(f"{line}\n" for line in sorted({*frozen(), *current()})), "utf-8")
