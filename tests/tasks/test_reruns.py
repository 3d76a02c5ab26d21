"""A rerun does only new work. Reads are counted at the files, and sites as they are written."""

import shutil
from collections import Counter
from functools import partial

import pytest

from stormcrest import InputError, open_catalog
from stormcrest.catalog import archive, tables, work_files
from stormcrest.sources.source import SourceUnreachable
from stormcrest.tasks import evaluate, fit, ingest, storms
from tests import studies
from tests.studies import (
    ANALYSIS,
    files_read,
    run,
    run_analysis,
    run_ingest,
    snapshot,
    write_grid,
    write_study,
)

SITES = 5


@pytest.fixture
def calls(monkeypatch):
    """How many sites each stage has worked on."""
    counts = Counter()

    def counted(name, values):
        for value in values:
            counts[name] += 1
            yield value

    def write_counted(name, root, path, values):
        work_files.write_work(root, path, counted(name, values))

    def build_counted(sites, *args, build=tables.build_tables, **options):
        counts["evaluate"] += len(sites)
        return build(sites, *args, **options)

    monkeypatch.setattr(storms, "write_work", partial(write_counted, "storms"))
    monkeypatch.setattr(fit, "write_work", partial(write_counted, "fit"))
    monkeypatch.setattr(tables, "build_tables", build_counted)
    return counts


def sources_in(paths):
    return sorted(path.rpartition("/")[2] for path in paths if "/grid/" in path)


def series_in(paths):
    return [path for path in paths if "/archives/" in path and "/hs/c" in path]


def test_with_nothing_changed_nothing_is_read_computed_or_registered(study, calls):
    with files_read() as paths:
        first = run(study)
    assert len(sources_in(paths)) == len(studies.YEARS)
    assert series_in(paths)
    before = snapshot(study.parent / "catalog")
    calls.clear()
    with files_read() as paths:
        second = run(study, map_tasks=lambda *_: pytest.fail("this would start a cluster"))
    assert (second.new, second.run) == (False, first.run)
    assert (sources_in(paths), series_in(paths), calls) == ([], [], {})
    after = snapshot(study.parent / "catalog")
    (attempt,) = after.keys() - before.keys()
    assert attempt.startswith("attempts/")
    assert after == before | {attempt: after[attempt]}


@pytest.mark.parametrize("year", [2007, 2003], ids=["new", "changed"])
def test_a_new_or_changed_file_is_the_only_source_read(study, year):
    run(study)
    write_grid(study.parent, [year], seed=1)
    with files_read() as paths:
        assert run(study).new
    assert sources_in(paths) == [f"{year}.nc"]
    run(study, study.parent / "afresh")
    studies.assert_same_results(study.parent / "catalog", study.parent / "afresh")


def test_a_file_saved_again_with_the_same_content_makes_no_run(study):
    run(study)
    file = study.parent / "grid" / "2003.nc"
    file.write_bytes(file.read_bytes())
    assert not run(study).new


@pytest.mark.parametrize("change", [("[1, 2]", "[0.8, 3]"), ("[100, 10000]", "[50]")])
def test_new_lambdas_or_return_periods_do_not_read_the_series(study, calls, change):
    run(study)
    calls.clear()
    write_study(study.parent, analysis=ANALYSIS.replace(*change))
    with files_read() as paths:
        assert run(study).new
    assert (sources_in(paths), series_in(paths)) == ([], [])
    assert calls == {"fit": SITES, "evaluate": SITES}
    run(study, study.parent / "afresh")
    studies.assert_same_results(study.parent / "catalog", study.parent / "afresh")


def test_going_back_to_earlier_settings_makes_them_the_latest_at_no_cost(study, calls):
    first = run(study).run
    run(write_study(study.parent, analysis=ANALYSIS + "seed = 1"))
    calls.clear()
    third = run(write_study(study.parent)).run
    assert (calls, third.results) == ({}, first.results)
    assert open_catalog(study.parent / "catalog").manifest() == third != first


@pytest.mark.parametrize("task", ["summarise_block", "fit_block", "evaluate_chunk"])
def test_a_stopped_run_resumes_from_its_finished_blocks(study, finished, calls, monkeypatch, task):
    monkeypatch.setattr(evaluate, "_FEWEST_SITES", 2)
    monkeypatch.setattr(archive, "BLOCK_SITES", 2)

    def stop_after_one_block(function, items):
        results = []
        for item in items:
            results.append(function(item))
            if getattr(function, "func", function).__name__ == task:
                raise KeyboardInterrupt
        return results

    with pytest.raises(KeyboardInterrupt):
        run(study, map_tasks=stop_after_one_block)
    assert open_catalog(study.parent / "catalog").runs().empty
    with files_read() as paths:
        run(study)
    assert sources_in(paths) == []
    assert calls == {"storms": SITES, "fit": SITES, "evaluate": SITES}
    studies.assert_same_results(study.parent / "catalog", finished / "catalog")


def test_damaged_work_is_done_again_and_never_used(study, finished):
    catalog = study.parent / "catalog"
    first = run(study).run
    (catalog / first.manifest).unlink()
    next((catalog / first.results).glob("design.zarr/crest/c.0.0.0.0.0")).unlink()
    files = list((catalog / "work").rglob("*.block"))
    assert files
    for block in files:
        data = block.read_bytes()
        block.write_bytes(data[:999] + bytes(999) + data[1998:])
    run(study)
    studies.assert_same_results(catalog, finished / "catalog")


def test_force_redoes_all_and_leaves_the_earlier_run_alone(study, calls):
    catalog = study.parent / "catalog"
    first = run(study).run
    stores = [catalog / first.results, catalog / first.archives[0]["path"]]
    before = [snapshot(store) for store in stores]
    calls.clear()
    with files_read() as paths:
        second = run(study, force=True).run
    assert len(sources_in(paths)) == len(studies.YEARS)
    assert calls == {"storms": SITES, "fit": SITES, "evaluate": SITES}
    assert second.run > first.run
    assert [snapshot(store) for store in stores] == before
    assert not run(study).new


def test_ingest_and_analysis_can_run_apart(study, finished):
    with pytest.raises(InputError, match="has not been ingested"):
        run(study, stages=run_analysis)
    run(study, stages=run_ingest)
    assert open_catalog(study.parent / "catalog").runs().empty
    shutil.rmtree(study.parent / "grid")
    run(study, stages=run_analysis)
    studies.assert_same_results(study.parent / "catalog", finished / "catalog")


def unreachable(*args, **options):
    raise SourceUnreachable("The server does not answer.")


def test_an_unreachable_source_fails_the_run_unless_stale_data_is_allowed(study, monkeypatch):
    good = run(study).run
    catalog = open_catalog(study.parent / "catalog")
    crests = list(catalog.query().crest)
    assert min(crests) > 0
    with monkeypatch.context() as outage:
        outage.setattr(ingest, "ingest_source", unreachable)
        with pytest.raises(SourceUnreachable):
            run(study)
        assert catalog.manifest() == good

        write_study(study.parent, top='if_unreachable = "stale"')
        assert run(study).run.sources[0]["stale"]
        assert all("stale" in flags for flags in catalog.query()["flags"])
        assert list(catalog.query().crest) == crests
        assert not run(study).new
        with pytest.raises(SourceUnreachable):  # nothing to fall back on
            run(study, study.parent / "new")
    run(study)
    assert not any("stale" in flags for flags in catalog.query()["flags"])
