"""`catalog.yaml`, the view of the manifests that intake opens without stormcrest."""

from collections.abc import Iterator
from typing import Any

import yaml

from stormcrest.catalog.archive_format import END_TO_END
from stormcrest.catalog.layout import FORMAT, INDEX, Root, slug
from stormcrest.catalog.leases import hold
from stormcrest.catalog.runs import Run, readable_runs, stores_of, study_folders

# The dumper in C is quicker, but not every build of PyYAML has it.
_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)

_READER, _METHOD = "intake.readers.readers:XArrayDatasetReader", "intake.readers.transform:Method"


def refresh_index(root: Root) -> None:
    """Bring the file up to date. The lease keeps a slower writer from putting back an older one."""
    with hold(root, "index"):
        write_index(root)


def write_index(root: Root, without: frozenset[str] = frozenset()) -> None:
    """As `refresh_index`, for the holder of a lease, leaving out the manifests in `without`."""
    content = render_index(root, without)
    if root.read(INDEX) != content:
        root.write(INDEX, content)


def render_index(root: Root, without: frozenset[str] = frozenset()) -> bytes:
    """The content of `catalog.yaml` in intake's version 2, without the manifests in `without`."""
    aliases, data, entries = {}, {}, {}
    for folder in study_folders(root):
        runs = [run for run in readable_runs(root, folder) if run.manifest not in without]
        for run in runs:
            for name, paths in _stores(run, latest=run is runs[-1]):
                # intake fills in templates and follows `data(...)` everywhere but in an alias,
                # so only an alias may hold the user's own text.
                token = f"{slug(run.study)}_{name}"
                aliases[f"{run.study}_{name}"] = token
                data[f"{token}.zarr"] = _data(paths)
                if len(paths) == 1:
                    entries[token] = _entry(_READER, f"{token}.zarr", run, chunks={})
                else:
                    entries |= _joining_entries(token, run)
    catalog = {
        "version": 2,
        "metadata": {"stormcrest_format": FORMAT},
        "user_parameters": {},
        "aliases": aliases,
        "data": data,
        "entries": entries,
    }
    # Escaped to ASCII, it reads the same under any locale.
    return yaml.dump(catalog, Dumper=_Dumper, sort_keys=False).encode()


def _stores(run: Run, latest: bool) -> Iterator[tuple[str, list[str]]]:
    """The name and stores of each dataset of a run. The latest run's also go by shorter names."""
    for table in run.tables:
        yield f"{table}_{run.run}", [run.table_path(table)]
    if latest:
        yield from ((table, [run.table_path(table)]) for table in run.tables)
        for number, source in enumerate(run.sources):
            if source["archive"]:
                yield f"archive_{number}", stores_of(source["archive"])


def _data(paths: list[str]) -> dict[str, Any]:
    """intake's description of Zarr stores, relative to the catalog so that it can be moved."""
    urls = [f"{{CATALOG_DIR}}/{path}" for path in paths]
    return {
        "datatype": "intake.readers.datatypes:Zarr",
        "kwargs": {
            "url": urls[0] if len(urls) == 1 else urls,
            "storage_options": "{STORAGE_OPTIONS}",
        },
        "metadata": {},
        "user_parameters": {},
    }


def _joining_entries(token: str, run: Run) -> dict[str, Any]:
    """The three steps from an update's stores to its series. Only the last has an alias."""
    joined, distinct = f"{token}.joined", f"{token}.distinct"
    nested = {"combine": "nested", "concat_dim": "time", **END_TO_END}
    return {
        joined: _entry(_READER, f"{token}.zarr", run, chunks={}, **nested),
        distinct: _entry(_METHOD, joined, run, method_name="drop_duplicates", dim="time"),
        token: _entry(_METHOD, distinct, run, method_name="sortby", variables="time"),
    }


def _entry(reader: str, data: str, run: Run, **options: Any) -> dict[str, Any]:
    """intake's description of a step that takes the entry or the data named `data`."""
    return {
        "reader": reader,
        "output_instance": "xarray:Dataset",
        "kwargs": {"data": f"{{data({data})}}", **options},
        "metadata": {"run": run.run, "created": run.created, "manifest": run.manifest},
        "user_parameters": {},
    }
