"""The study file: read, checked as a whole, and refused before any work if anything is wrong."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
)

from stormcrest.catalog import storage
from stormcrest.catalog.layout import ATTEMPTS, RUNS, Root, locate, slug
from stormcrest.core.errors import InputError
from stormcrest.core.evaluation import TABLE_NAMES, USUAL_TABLES, stored_tables
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.thousands import thousands_warning
from stormcrest.core.validation import Settings, as_list, between, explain, one_of
from stormcrest.flows.notify import check_target
from stormcrest.flows.secrets import find_secrets, scrub
from stormcrest.sources.byte_order import marked_encoding
from stormcrest.sources.source import Source
from stormcrest.tasks.plan.study_sources import StudySource, check_methods, check_names

MOST_RETRIES = 100
_LARGEST_FILE = 16 * 2**20


_TableName = Annotated[str, one_of(TABLE_NAMES)]


class _Whereabouts(BaseModel):
    """The keys at the top of a study file that say where its attempts are recorded and told.

    Attributes:
        name: The study's name in the catalog. By default it is the file's name without `.toml`.
            Study files with the same name and catalog are one study.
        catalog: Where the results go: a folder that is used for nothing else, or an fsspec URL.
        storage_options: Options for the catalog's filesystem, such as an S3 endpoint or
            credentials.
        notify: Whom to tell of failures, stale data and crests that moved. Each is a webhook's URL,
            or a Prefect notification block by type and name, as in `"slack-webhook/metocean"`.
    """

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    name: str
    catalog: str = "catalog"
    storage_options: dict[str, Any] = Field(default_factory=dict, max_length=100)
    notify: Annotated[
        tuple[Annotated[str, AfterValidator(check_target)], ...], BeforeValidator(as_list)
    ] = Field(default=(), max_length=10)

    @field_validator("name", "catalog")
    @classmethod
    def _one_line(cls, text: str) -> str:
        if not text.strip() or any(unicodedata.category(c) == "Cc" for c in text):
            raise ValueError("Give one line of text. A backslash in it needs 'single quotes'.")
        return text


class _TopLevel(_Whereabouts):
    """The keys at the top of a study file, as they are written there.

    Attributes:
        retries: How many more times a stage is tried after a source, the storage or the network
            fails.
        retry_seconds: The wait before each of those tries, in seconds.
        if_unreachable: What to do if a source still cannot be reached. "fail" ends the run. "stale"
            goes on with the data that the source last gave, and flags its results.
        report: Whether each run draws its HTML report.
        tables: The tables to work out and store, beside `design` and `sites`, which every run has.
            Fewer make a run quicker and smaller. By default they are `curves`, `storms`, `fit`,
            `months` and `sectors`, which the report needs, and with `design_basis` also `scatter`
            and `contours`.
        keep_runs: How many of the study's latest runs to keep. Older ones are deleted after each
            successful run. By default all are kept.
        notify_crest_change: How far a site's headline crest may move between runs before that is
            reported, as a share of the crest: 0.02 is 2%.
        sources: The sources of data, each written as a `[[sources]]` table.
        analysis: What is computed at every site, written as the `[analysis]` table.
    """

    model_config = ConfigDict(extra="forbid")

    retries: int = Field(default=2, ge=0, le=MOST_RETRIES, strict=True)
    retry_seconds: float = Field(default=10, ge=0, le=86400)
    if_unreachable: Literal["fail", "stale"] = "fail"
    report: bool = Field(default=True, strict=True)
    tables: Annotated[tuple[_TableName, ...], BeforeValidator(as_list)] | None = Field(
        default=None, max_length=50
    )
    keep_runs: int | None = Field(default=None, ge=1, strict=True)
    notify_crest_change: Annotated[
        float, Field(strict=True), between(0, 0.99, "a share of the crest, such as 0.02 for 2%,")
    ] = 0.05
    sources: list[dict[str, Any]] = Field(max_length=2000)
    analysis: dict[str, Any] = Field(default_factory=dict)


class _Freshness(Settings):
    """The key of a source that is only watched, and so is no part of any stored work's key.

    Attributes:
        stale_after_days: The age in days past which the source's newest Hs counts as stale. That is
            reported to `notify` and by `stormcrest status`, and does not flag the results.
    """

    stale_after_days: Annotated[float, between(0.01, 36_500, "an age in days")] | None = None


@dataclass(frozen=True)
class Contact:
    """Where a study's attempts are recorded, and who hears of them."""

    name: str
    root: Root  # of its catalog
    notify: tuple[str, ...] = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)  # to be masked in every message


@dataclass(frozen=True)
class Study(Contact):
    """A study file, checked, with every path made absolute."""

    path: str  # absolute, or a URL
    sources: tuple[StudySource, ...]
    analysis: Analysis
    retries: int
    retry_seconds: float
    allow_stale: bool  # an unreachable source may be replaced by the archive that it last gave
    report: bool
    tables: tuple[str, ...]  # those that a run stores
    keep_runs: int | None
    notify_crest_change: float  # as a share of the crest
    stale_after_days: tuple[float | None, ...]  # of each source
    warnings: tuple[str, ...] = ()  # on what is allowed, but may not be meant


def load_study(path: str, catalog: str | None = None) -> Study:
    """Read the study at a path or URL. `catalog` overrides the file's own."""
    text = _read_text(path)
    document = _parse_toml(text, storage.public_url(path))
    doubts = list(_thousands_warnings(tomllib.loads(text, parse_float=_Written), ""))
    secrets = find_secrets(document)
    try:
        study = _build_study(storage.absolute(path), document, catalog, secrets)
    except InputError as error:
        lines = scrub(str(error), secrets).splitlines() + doubts
        where = storage.public_url(path)
        raise InputError("\n".join(f"{where}: {line}" for line in lines)) from None
    for number, source in enumerate(study.sources):
        doubts += [f"sources[{number}]: {each}" for each in source.options.warnings()]
    return replace(study, warnings=(*doubts, *study.analysis.warnings()))


def find_contact(path: str, catalog: str | None = None) -> Contact | None:
    """The contact of a study that has been run before, even if the rest of its file is refused.

    None if the file does not tell. A slip in `name` or `catalog` must not invent a study.
    """
    try:
        document = tomllib.loads(_read_text(path))
        path = storage.absolute(path)
        top = _Whereabouts.model_validate({"name": PurePosixPath(path).stem, **document})
        root = _locate_catalog(top, path, catalog)
    except Exception:
        return None
    with suppress(Exception):  # a catalog that cannot be reached is itself worth a notification
        if not any(root.exists(f"{folder}/{slug(top.name)}") for folder in (ATTEMPTS, RUNS)):
            return None
    return Contact(top.name, root, top.notify, find_secrets(document))


def _folder_of(path: str) -> str:
    return path.rpartition("/")[0] if "://" in path else str(storage.local_path(path).parent)


def _locate_catalog(top: _Whereabouts, path: str, catalog: str | None) -> Root:
    return locate(catalog or storage.absolute(top.catalog, _folder_of(path)), top.storage_options)


@dataclass(frozen=True)
class _Written:
    """A number with a point, as the file spells it."""

    text: str


def _thousands_warnings(value: Any, key: str) -> Iterator[str]:
    """A sentence for each number under the dotted `key` whose point may mark thousands."""
    if isinstance(value, dict):
        for name, each in value.items():
            yield from _thousands_warnings(each, f"{key}.{name}" if key else name)
    elif isinstance(value, list):
        for number, each in enumerate(value):
            yield from _thousands_warnings(
                each, f"{key}[{number}]" if isinstance(each, dict) else key
            )
    else:
        written = value.text if isinstance(value, _Written) else str(value)
        if warning := thousands_warning(key, key.rpartition(".")[2], written):
            yield warning


def _read_text(path: str) -> str:
    where = storage.public_url(path)
    try:
        fs, inner = storage.filesystem(path)
        with fs.open(inner, "rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except FileNotFoundError, IsADirectoryError, NotADirectoryError:
        raise InputError(
            f"{where}: there is no such file. Give the path of a study file; "
            "`stormcrest init FILE...` writes one."
        ) from None
    except (PermissionError, ImportError, ValueError) as error:
        raise InputError(f"{where} cannot be read: {scrub(str(error))}") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(
            f"{where} is too large for a study file. Give the TOML file, not the data."
        )
    return _decode(data, where)


def _decode(data: bytes, where: str) -> str:
    """The text of a file as any editor saves it, with plain line ends."""
    encoding = marked_encoding(data) or "utf-8"
    if encoding == "utf-8" and b"\0" in data[:2]:  # UTF-16 with no mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding).removeprefix("\ufeff")
        return re.sub(r"\r+\n|\r", "\n", text).removesuffix("\x1a")  # DOS's end of file
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"{where}: line {line} is not UTF-8 text. Give a TOML study file, saved as UTF-8."
        ) from None


def _parse_toml(text: str, where: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text.rpartition("\n")[2]
        raise InputError(f"{where} is not valid TOML: {error}. {_toml_advice(line)}") from None


def _toml_advice(line: str) -> str:
    """How to mend a line that is not TOML, going by the usual slips."""
    if "\\" in line:
        return "Write a Windows path with forward slashes, or in 'single quotes'."
    if re.search("[“”‘’„]", line):
        return 'Use straight quotes (") in place of curly ones.'
    if re.search("[\u00a0\u200b\u2212\u2013]", line):
        return "Retype the line: it has a no-break space or a long dash, as pasted text often does."
    if re.search(r"\d,000\b|\d\.\d{3}\.\d{3}|=\s*\d{1,3},\d{3}\b", line):
        return "Write thousands with no mark, such as 10000, and decimals with a point."
    if re.search(r"=\s*-?\d+,\d", line):
        return "Write decimals with a point, such as 52.1."
    return 'Write each line as key = value, with text in "quotes" and each key once.'


def _build_study(
    path: str, document: dict[str, Any], catalog: str | None, secrets: tuple[str, ...]
) -> Study:
    """Check a parsed study file, each table alone and then all together."""
    base = _folder_of(path)
    tables = document.get("sources")
    if not (tables and isinstance(tables, list) and all(isinstance(t, dict) for t in tables)):
        _refuse_unknown_keys(document, "", [_TopLevel])
        raise InputError("the study has no sources. Start each one with the line [[sources]].")
    top = _validate(_TopLevel, {"name": PurePosixPath(path).stem, **document}, "")
    sources = [_read_source(table, f"sources[{n}]", base) for n, table in enumerate(top.sources)]
    check_names([each.declared_names() for each in sources], [each.options for each in sources])
    analysis = _validate(Analysis, top.analysis, "analysis")
    check_methods(sources, analysis)
    for number, each in enumerate(sources):
        each.options.check_tail(analysis, f"sources[{number}]")
    return Study(
        path=path,
        name=top.name,
        root=_locate_catalog(top, path, catalog),
        sources=tuple(sources),
        analysis=analysis,
        retries=top.retries,
        retry_seconds=top.retry_seconds,
        allow_stale=top.if_unreachable == "stale",
        report=top.report,
        tables=_tables_to_store(top, analysis),
        keep_runs=top.keep_runs,
        notify=top.notify,
        notify_crest_change=top.notify_crest_change,
        stale_after_days=tuple(
            _validate(_Freshness, _keys_of(_Freshness, table), f"sources[{n}]").stale_after_days
            for n, table in enumerate(top.sources)
        ),
        secrets=secrets,
    )


def _tables_to_store(top: _TopLevel, analysis: Analysis) -> tuple[str, ...]:
    """A report that lacked some of its checks could be taken for one that passed them."""
    tables = stored_tables(analysis, top.tables)
    if top.report and (lacking := [name for name in USUAL_TABLES if name not in tables]):
        raise InputError(
            f"tables lacks {', '.join(lacking)}, which the report needs. Add to the list, or set "
            "report = false."
        )
    return tuple(tables)


def _read_source(table: dict[str, Any], where: str, base: str) -> StudySource:
    """Read one `[[sources]]` table. Its relative paths start at the folder `base`."""
    if "weibull" in table or "lognormal" in table:
        return StudySource(None, _validate(PublishedClimate, table, where))
    _refuse_unknown_keys(table, where, [Source, SiteOptions, _Freshness])
    source = _validate(Source, _keys_of(Source, table), where).resolved(base)
    options = _validate(SiteOptions, _keys_of(SiteOptions, table), where)
    return _with_level_reading(StudySource(source, options), where, base)


def _keys_of(model: type[BaseModel], table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key in model.model_fields}


def _with_level_reading(source: StudySource, where: str, base: str) -> StudySource:
    """Settle how a measured water level is read. The stored options lose credentials."""
    level, reading = source.options.water_level, source.reading
    if level is None or level.variable is None:
        return source
    assert reading
    own = _validate(
        Source, {"path": level.path or ".", **level.reading_keys}, f"{where}.water_level"
    )
    keys = {name: getattr(own, name) for name in level.reading_keys}
    keys |= {"hs_variable": level.variable, "hs_units": level.units}
    if level.path is None:
        if reading.ndbc:
            raise InputError(f"{where}.water_level has no path, which ndbc needs. Add it.")
        # The source's keys hold for its files, but a flag that it names is that of Hs.
        columns = {
            role: each for role, each in reading.columns.items() if role != "flag" or not each
        }
        keys["columns"] = columns | own.columns
        return replace(source, level_reading=reading.model_copy(update=keys))

    keys |= {
        "path": (storage.absolute(level.path, base),),
        "storage_options": reading.storage_options,
    }
    shown = storage.public_url(level.path) if "://" in level.path else level.path
    public = level.model_copy(update={"path": shown})
    options = source.options.model_copy(update={"water_level": public})
    return replace(source, options=options, level_reading=own.model_copy(update=keys))


def _validate[Model: BaseModel](model: type[Model], table: dict[str, Any], where: str) -> Model:
    """Make a model of a table, or refuse it with a line for each fault."""
    _refuse_unknown_keys(table, where, [model])
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError("\n".join(_fault_lines(error, where))) from None


def _fault_lines(error: ValidationError, where: str) -> Iterator[str]:
    """Each fault under the full name of its key, as in `sources[0].depth`."""
    for fault, line in zip(error.errors(), explain(error, "").split("\n"), strict=False):
        # A fault of one key starts with that key's name, and one of the whole table has none.
        separator = "." if fault["loc"] else ": "
        message = line.removeprefix(": ")
        yield f"{where}{separator}{message}" if where else message


def _refuse_unknown_keys(table: dict[str, Any], where: str, models: list[type[BaseModel]]) -> None:
    allowed = sorted({key for model in models for key in model.model_fields})
    for key, value in table.items():
        if key in allowed:
            continue
        shown = "" if isinstance(value, dict | list) else f" = {value!r}"
        name = f"{where}.{key}" if where else key
        raise InputError(
            f"{name}{shown} is not a known key. {_key_advice(key, allowed)}"
            f"The keys here are {', '.join(allowed)}."
        )


def _key_advice(key: str, allowed: list[str]) -> str:
    """Where a misplaced key belongs, or else the allowed key that is most like it."""
    places: list[tuple[str, type[BaseModel]]] = [
        ("at the top of the file, above the first table", _TopLevel),
        ("under [analysis]", Analysis),
        ("in a [[sources]] table that reads files", Source),
        ("in a [[sources]] table that reads files", _Freshness),
        ("in a [[sources]] table", SiteOptions),
        ("in a [[sources]] table with weibull or lognormal", PublishedClimate),
    ]
    for place, model in places:
        if key in model.model_fields:
            return f"It belongs {place}. "
    close = get_close_matches(key.lower(), allowed, n=1)
    return f"Did you mean {close[0]}? " if close else ""
