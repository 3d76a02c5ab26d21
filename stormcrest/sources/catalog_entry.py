"""A source that is an entry of an intake catalog, of intake's version 1 or 2.

Only where the entry's data lies is taken from it. stormcrest's own readers then read that data, so
no plugin of intake's is needed, and an update reads only what is new.
"""

import warnings
from typing import Any

import yaml

from stormcrest.catalog import storage
from stormcrest.catalog.backends.urls import is_http
from stormcrest.core.errors import InputError
from stormcrest.sources import files
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# Arguments that say how to load the data, and change none of its values.
_HOW_TO_LOAD = {
    "backend_kwargs", "cache", "chunks", "combine", "compat", "concat_dim", "consolidated",
    "coords", "data_vars", "decode_coords", "decode_timedelta", "decode_times", "engine", "join",
    "metadata", "open_local", "parallel", "use_cftime", "zarr_format",
}  # fmt: skip
_NESTED_ARGUMENTS = ("xarray_kwargs", "csv_kwargs", "backend_kwargs")
_GIVE_THE_FILES = "Give the path of its files, without entry."


def with_entry_resolved(source: Source) -> Source:
    """The source with the paths and storage options of its `entry` in place of the catalog's."""
    if source.entry is None:
        return source
    (url,) = source.path
    label = f"The entry {source.entry} of {storage.public_url(url)}"
    # The study's options are for the data, and also for a catalog that lies in a cloud store.
    options = {} if storage.is_local(url) or is_http(url) else source.storage_options
    arguments = _arguments(url, source.entry, options, label)
    for key in _NESTED_ARGUMENTS:
        arguments |= arguments.pop(key, None) or {}

    given = arguments.pop("urlpath", None)
    its_options, group = arguments.pop("storage_options", None), arguments.pop("group", None)
    if not given:
        raise InputError(f"{label} names no files. If it is a catalog itself, give that as path.")
    if changing := sorted(arguments.keys() - _HOW_TO_LOAD):
        raise InputError(
            f"{label} sets {listing(changing)}, which stormcrest would not apply. {_GIVE_THE_FILES}"
        )
    paths = [given] if isinstance(given, str) else list(given)
    paths = [storage.join(path, group.strip("/")) if group else path for path in paths]
    is_elsewhere = options and _protocol(paths[0]) != _protocol(url)
    return source.model_copy(
        update={
            "entry": None,
            "path": tuple(storage.absolute(path, url.rpartition("/")[0]) for path in paths),
            "storage_options": (its_options or {})
            | ({} if is_elsewhere else source.storage_options),
        }
    )


def _arguments(url: str, name: str, options: dict[str, Any], label: str) -> dict[str, Any]:
    """An entry's arguments as version 1 names them, with templates and defaults filled in."""
    with files.reaching(url):
        content = storage.read_bytes(url, options)
    try:
        document = yaml.safe_load(content)
    except yaml.YAMLError:
        document = None
    if not isinstance(document, dict) or not {"sources", "entries"} & set(document):
        raise InputError(
            f"{storage.public_url(url)} is no intake catalog. Give its YAML file as path, or leave "
            "out entry."
        )
    is_version_2 = document.get("version") == 2
    names = (
        (document.get("aliases") or document.get("entries"))
        if is_version_2
        else document.get("sources")
    )
    if name not in (names or ()):
        raise InputError(f"{label} does not exist. Choose from {listing(names or ['none'], 30)}.")
    try:
        return (_of_version_2 if is_version_2 else _of_version_1)(url, name, options)
    except _Transformed:
        raise InputError(f"{label} changes its data as it reads it. {_GIVE_THE_FILES}") from None
    except Exception as error:  # intake has no error of its own for a faulty entry
        said = storage.public_url(f"{type(error).__name__}: {error}")
        raise InputError(
            f"intake cannot open {label[0].lower()}{label[1:]} ({said}). {_GIVE_THE_FILES}"
        ) from None


class _Transformed(Exception):
    """The entry is a chain of steps, and not simply some files."""


def _of_version_2(url: str, name: str, options: dict[str, Any]) -> dict[str, Any]:
    import intake
    from intake.readers.datatypes import FileData

    arguments = dict(intake.from_yaml_file(url, storage_options=options)[name].kwargs)
    data = arguments.pop("data", None) or next(iter(arguments.pop("args", ())), None)
    if not isinstance(data, FileData):
        raise _Transformed
    group = arguments.pop("group", None) or getattr(data, "root", None)
    where = {"urlpath": data.url, "storage_options": data.storage_options, "group": group}
    return arguments | where


def _of_version_1(url: str, name: str, options: dict[str, Any]) -> dict[str, Any]:
    from intake.catalog.local import UserParameter, YAMLFileCatalog
    from intake.catalog.utils import merge_pars

    catalog = YAMLFileCatalog(url, storage_options=options, getshell=False)
    entry = catalog.walk(depth=1)[name].describe()
    parameters = [UserParameter(**each) for each in entry["user_parameters"]]
    arguments = {"CATALOG_DIR": url.rpartition("/")[0], **entry["args"]}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Shell command")  # said even of an entry that has none
        filled = merge_pars(arguments, {}, parameters, getenv=True, getshell=False)
    return {key: value for key, value in filled.items() if key in entry["args"]}


def _protocol(url: str) -> str:
    return "" if storage.is_local(url) else url.partition("://")[0]
