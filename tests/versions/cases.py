"""Each versioned stage, run on fixed input."""

import tempfile
from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import stormcrest
from stormcrest.catalog.fields import TABLES
from stormcrest.core import calibration, evaluation, fitting, published, quality, summary
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.registry import METHODS, TAILS
from stormcrest.core.series import Series
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.site import Record, Site
from stormcrest.sources import ingest
from stormcrest.sources.merging import file_cache
from stormcrest.sources.readers import registry
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source
from stormcrest.sources.water_level import gauge_of_series
from stormcrest.tasks import water_level
from tests import papers
from tests.climates import results_of_published
from tests.versions import inputs
from tests.versions.fingerprint import fingerprint
from tests.wave_files import ingested

# The module that holds each stage's VERSION.
STAGES = {
    "readers": file_cache,
    "quality": quality,
    "ingest": ingest,
    "water_level": water_level,
    "calibration": calibration,
    "storms": summary,
    "fit": fitting,
    "published": published,
    "evaluate": evaluation,
}

# The bootstrap's draws are cached by seed, so this one must be no other test's.
SETTINGS = {"bootstrap": 20, "seed": 20_060_801, "lambdas": [0.75, 2], "return_periods": [2, 1e4]}
DECK = {"tide": 1.2, "surge": 0.6, "area_factor": 1.1, "height": 21}

# A record, with what a study says of it.
RECORDS = {
    **{tail: (inputs.waves, {"tail": tail}) for tail in TAILS},
    "scattered periods": (inputs.waves, {"period_scatter": True, "base_model": "regression"}),
    "assumed periods": (inputs.waves, {"period_model": "jonswap", "base_model": "mean"}),
    "passes": (inputs.passes, {}),
}
CLIMATES = {
    "mean base": papers.ARENA_PAVONE["46026"] | {"chi": {"c1": -0.181, "c2": 1.258}},
    "base regression": papers.FEDELE_ARENA_46006,
    "lognormal": papers.AMERICAN_SITE,
    "peak period": papers.DNV_NORTH_SEA,
}


@dataclass(frozen=True)
class Case:
    """`stages` are those that `run` goes through. A rise in any of their versions redoes it."""

    stages: tuple[str, ...]
    run: Callable[[], object]

    def versions(self):
        return {stage: STAGES[stage].VERSION for stage in self.stages}

    def fingerprint(self):
        # NumPy may change the stream of its newer generator, but never that of RandomState.
        with mock.patch("numpy.random.default_rng", np.random.RandomState):
            return fingerprint(self.run())


@contextmanager
def source_of(kind):
    write, keys = inputs.FILES[kind]
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder))
        yield Path(folder), keys


def read(kind):
    found = []
    with source_of(kind) as (folder, keys):
        for path in sorted(folder.iterdir()):
            file = InputFile(path.name, path.name, path, path.stat().st_size)
            found += map(unpacked, registry.read(file, Source(path=path, **keys)))
    return found


def unpacked(item):
    if isinstance(item, Series):
        return replace(item, values={name: item.array(name) for name in item.values})
    return item


def archive(kind):
    with source_of(kind) as (folder, keys):
        found = ingested(folder, **keys)
    return found, found.attrs["counts"]


def record(waves):
    periods, directions = (waves[n].to_numpy() if n in waves else None for n in ("tp", "direction"))
    passes = waves.attrs.get("sampling") == "passes"
    return Record(waves.index.asi8, waves.hs.to_numpy(), periods, "tp", directions, passes)


def screened(step):
    hs = inputs.faulty().hs.to_numpy()
    clean, rejected, reasons = quality.screen(step * np.arange(hs.size), hs)
    return clean, rejected, reasons, quality.large_rejections(clean, hs[rejected])


def calibrated():
    measured = record(inputs.waves())
    hindcast = Record(measured.time + 3600, 0.2 + measured.hs**0.9)
    correction = calibration.fit_correction(hindcast, measured)
    return correction, correction.apply(hindcast).hs


def split_level():
    hs = inputs.waves().hs.iloc[:4000]
    hours = (hs.index - hs.index[0]).total_seconds().to_numpy() / 3600
    return gauge_of_series(0.1 * hs + 1.2 * np.cos(0.50587 * hours) + 0.3 * np.cos(0.5236 * hours))


def under_a_deck():
    water = {"tide_amplitude": 1.5, "surge_slope": 0.05, "surge_deviation": 0.15}
    deck = {"size": [50, 30], "height": 20, "margin": 1.5}
    design = stormcrest.analyse(inputs.waves(), 90, deck=deck, water_level=water, **SETTINGS)
    return design[["area_crest", "total_level", "air_gap_lower", "wave_in_deck_return_period"]]


def summarised(waves):
    return summary.summarise(record(waves()))


def fitted(waves, settings):
    site, analysis = Site("synthetic", depth=90), Analysis(**SETTINGS | settings)
    return fitting.fit_climate(summarised(waves), site, SiteOptions(), analysis)


def published_climate(climate):
    return published.published_climate(PublishedClimate(site="paper", **climate))


def analysed(waves, settings, table="design"):
    return stormcrest.analyse(waves(), depth=90, table=table, deck=DECK, **SETTINGS | settings)


def all_tables(waves, settings):
    return {table: analysed(waves, settings, table) for table in TABLES}


def one_choice(axis, name):
    """The results along the axis of the methods, crest models or height models."""
    design = analysed(inputs.waves, {f"{axis}s": name})
    return design[[key for key in design.data_vars if axis in design[key].dims]].reset_coords(
        drop=True
    )


def _cases():
    for kind in inputs.FILES:
        yield f"readers: {kind}", Case(("readers",), partial(read, kind))
        yield f"ingest: {kind}", Case(("readers", "quality", "ingest"), partial(archive, kind))
    for hours in (1, 3, 6):
        yield f"quality: every {hours} h", Case(("quality",), partial(screened, 3600 * hours))
    yield "water level", Case(("water_level",), split_level)
    yield "calibration", Case(("calibration",), calibrated)
    for waves in (inputs.waves, inputs.passes):
        yield f"storms: {waves.__name__}", Case(("storms",), partial(summarised, waves))

    from_a_record = ("storms", "fit", "evaluate")
    for name, study in RECORDS.items():
        yield f"fit: {name}", Case(("storms", "fit"), partial(fitted, *study))
        yield f"evaluate: {name}", Case(from_a_record, partial(all_tables, *study))
    yield "evaluate: a deck", Case(from_a_record, under_a_deck)
    in_a_basin = {"lat": 26, "lon": -90, "cyclones": True}
    for waves in (inputs.waves, inputs.passes):
        case = Case(from_a_record, partial(all_tables, waves, in_a_basin))
        yield f"evaluate: cyclones among {waves.__name__}", case
    choices = {"method": METHODS, "crest_model": CREST_LAWS, "height_model": HEIGHT_LAWS}
    for axis, names in choices.items():
        for name in names:
            yield f"evaluate: {axis} {name}", Case(from_a_record, partial(one_choice, axis, name))

    for name, climate in CLIMATES.items():
        yield f"published: {name}", Case(("published",), partial(published_climate, climate))
        results = partial(results_of_published, climate, **SETTINGS)
        yield f"evaluate: published {name}", Case(("published", "evaluate"), results)


CASES = dict(_cases())
