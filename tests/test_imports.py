"""Imports go down the floors only, with no circles. Those inside functions count too."""

import ast
import graphlib
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1] / "stormcrest"
FLOORS = {
    "core": 0,
    "catalog": 1,
    "sources": 2,
    "outputs": 2,
    "tasks": 3,
    "api": 4,
    "flows": 4,
    "cli": 5,
}
# Released import paths. They only pass names on, and nothing in the package imports them.
FRONT_DOORS = {"stormcrest", "stormcrest.models", "stormcrest.plots", "stormcrest.flows.cli"}

# All that the science may import. None of it reaches a process, a network, or any file but
# numba's cache.
CORE_LIBRARIES = {"numpy", "scipy", "numba", "llvmlite", "pydantic", "pydantic_core", "raschii"}
CORE_STANDARD = {
    *("bisect", "collections", "contextlib", "dataclasses", "datetime", "difflib", "enum"),
    *("functools", "hashlib", "itertools", "math", "operator", "pickle", "re", "types", "typing"),
    *("threading", "warnings"),
}
FILE_CALLS = {"open", "load", "save", "savez", "loadtxt", "savetxt", "fromfile", "tofile", "memmap"}
# The only folders that may import each of these libraries.
HOMES = {
    "numba": {"core"},
    "prefect": {"flows"},
    "distributed": {"flows"},
    "typer": {"cli"},
    "matplotlib": {"outputs", "api"},
    "jinja2": {"outputs"},
}


@cache
def modules():
    """The syntax tree and the package of each module, by its full name."""
    found = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        name = ".".join(parts).removesuffix(".__init__")
        found[name] = ast.parse(path.read_text("utf-8")), ".".join(parts[:-1])
    return found


def imported_by(tree, package):
    """The modules that a syntax tree imports, at any depth."""
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), package)
            names = (f"{home}.{alias.name}" for alias in node.names)
            found |= {name if name in modules() else home for name in names}
    return found


@cache
def imports():
    return {name: imported_by(*module) for name, module in modules().items()}


def folder_of(module):
    return module.split(".")[1]


def inner_imports():
    """Each (importer, imported) pair that starts behind the front doors."""
    pairs = [(a, b) for a, targets in imports().items() if a not in FRONT_DOORS for b in targets]
    assert len(pairs) > 1000
    return pairs


def test_every_module_is_on_a_floor():
    assert {folder_of(name) for name in modules().keys() - FRONT_DOORS} == set(FLOORS)


def test_imports_go_only_down():
    def allowed(importer, imported):
        if imported in FRONT_DOORS:
            return False
        upper, lower = folder_of(importer), folder_of(imported)
        return upper == lower or FLOORS[upper] > FLOORS[lower]

    ours = [(a, b) for a, b in inner_imports() if b.split(".")[0] == "stormcrest"]
    assert [pair for pair in ours if not allowed(*pair)] == []


def test_there_is_no_import_circle():
    graphlib.TopologicalSorter(imports()).prepare()  # raises CycleError, naming the circle


def test_an_import_inside_a_function_is_seen():
    tree = ast.parse("def late():\n    from ..catalog import query\n    import prefect.tasks")
    assert imported_by(tree, "stormcrest.core") == {"stormcrest.catalog.query", "prefect.tasks"}


def test_the_core_has_no_files_dask_prefect_or_pandas():
    allowed = {"stormcrest", *CORE_LIBRARIES, *CORE_STANDARD}
    of_core = [(a, b) for a, b in inner_imports() if folder_of(a) == "core"]
    assert [(a, b) for a, b in of_core if b.split(".")[0] not in allowed] == []
    assert [
        f"{name}:{node.lineno}"
        for name, (tree, _) in modules().items()
        if name.startswith("stormcrest.core")
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in FILE_CALLS
    ] == []


@pytest.mark.parametrize("library", HOMES)
def test_a_library_stays_in_its_folders(library):
    users = {folder_of(a) for a, b in inner_imports() if b.split(".")[0] == library}
    assert users
    assert users <= HOMES[library]
