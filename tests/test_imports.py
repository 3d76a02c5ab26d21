"""Imports run one way: flows → tasks → catalog → core. Those inside functions count too."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "stormcrest"
LAYERS = ("core", "catalog", "tasks", "flows")

# All that the science may import. None of it reaches a file, a process or a network.
CORE_LIBRARIES = {"numpy", "scipy", "pydantic", "pydantic_core"}
CORE_STANDARD = {
    *("bisect", "collections", "contextlib", "dataclasses", "datetime", "difflib", "enum"),
    *("functools", "itertools", "math", "operator", "re", "typing", "warnings"),
}
FILE_CALLS = {"open", "load", "save", "savez", "loadtxt", "savetxt", "fromfile", "tofile", "memmap"}
ONLY_IN_FLOWS = {"prefect", "distributed", "typer"}


@cache
def nodes(layer):
    paths = sorted((PACKAGE / layer).rglob("*.py"))
    assert paths
    trees = {p.relative_to(PACKAGE.parent): ast.parse(p.read_text("utf-8")) for p in paths}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def imports(layer):
    """Each place that imports something, and the parts of that thing's full name."""
    for path, node in nodes(layer):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start = ""
            if isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                start = f"{resolve_name(relative, '.'.join(path.parent.parts))}."
            for alias in node.names:
                yield f"{path}:{node.lineno}", f"{start}{alias.name}".split(".")


@pytest.mark.parametrize("layer", LAYERS)
def test_no_layer_imports_one_above_it_or_the_public_modules(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    ours = [(where, name) for where, name in imports(layer) if name[0] == "stormcrest"]
    assert [where for where, name in ours if not set(name[1:2]) <= allowed] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_the_package_itself_gives_only_its_version(layer):
    """`stormcrest.analyse` would be a way round the rule above."""
    assert [
        f"{path}:{node.lineno}"
        for path, node in nodes(layer)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "stormcrest"
        if node.attr != "__version__"
    ] == []


def test_the_core_has_no_files_dask_prefect_or_xarray():
    allowed = {"stormcrest", *CORE_LIBRARIES, *CORE_STANDARD}
    assert [(where, name[0]) for where, name in imports("core") if name[0] not in allowed] == []
    assert [
        f"{path}:{node.lineno}"
        for path, node in nodes("core")
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in FILE_CALLS
    ] == []


@pytest.mark.parametrize("layer", ["catalog", "tasks"])
def test_only_flows_know_of_prefect_clusters_and_the_command_line(layer):
    assert [where for where, name in imports(layer) if name[0] in ONLY_IN_FLOWS] == []
