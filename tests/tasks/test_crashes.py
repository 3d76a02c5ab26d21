"""A catalog holds only whole runs, whatever befalls a writer. See also benchmarks/soak.py."""

import errno
import multiprocessing
import os
import random
import signal
from concurrent.futures import ThreadPoolExecutor

import intake
import pytest
import yaml

from stormcrest import open_catalog
from stormcrest.catalog.layout import Root, create
from stormcrest.catalog.upkeep.prune import prune_catalog
from stormcrest.flows.failures import explained
from tests import services, studies
from tests.studies import listening, published, run, write_study

# Each process starts in milliseconds, and shares no threads with the tests.
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["tests.studies", "stormcrest.catalog.tables", "netCDF4"])


def in_a_process(*args):
    process = FORKS.Process(target=studies.die_at, args=args)
    process.start()
    process.join()
    return process.exitcode


def assert_whole(catalog):
    """The index may lag a manifest until the next run, but must name only whole stores."""
    assert [f for f in studies.faults(catalog) if f["problem"] != "out of date"] == []
    committed = set(open_catalog(catalog).runs().run)
    entries = yaml.safe_load((catalog / "catalog.yaml").read_text())["entries"]
    assert {entry["metadata"]["run"] for entry in entries.values()} <= committed


def test_kills_at_seeded_moments_lose_nothing(study, finished):
    catalog = study.parent / "catalog"
    run(write_study(study.parent, published(), file="before.toml"))
    rng = random.Random(0)
    # A file lands by a rename, so these are the moments at which the catalog's state changes.
    places = ["work/ingest", "archives", "checksums", "ingested", "work/storms", "work/fit"]
    moments = [(f"/catalog/{place}/", 1 + (place == "work/ingest")) for place in places]
    moments += [("/catalog/results/", rng.randrange(1, 60)) for _ in range(3)]
    moments += [("/receipts/", 1), ("/catalog/runs/", 1), ("/catalog.yaml", 1)]
    for place, count in moments:
        assert in_a_process(place, count, run, study) == -signal.SIGKILL, place
        assert_whole(catalog)
    run(study)
    assert len(open_catalog(catalog).runs()) == 2
    assert studies.faults(catalog) == []
    studies.assert_same_results(catalog, finished / "catalog")


def test_a_killed_prune_is_finished_by_the_next(study, finished):
    catalog = study.parent / "catalog"
    run(study)
    run(study, force=True)
    root = open_catalog(catalog).root
    # Files inside a folder that is being deleted go by their bare names.
    for place in ("/catalog/runs/", "000000.json", "/catalog/archives/"):
        assert in_a_process(place, 1, prune_catalog, root, 1) == -signal.SIGKILL, place
        assert_whole(catalog)
    prune_catalog(root, 1)
    assert len(list((catalog / "archives").iterdir())) == 1
    studies.assert_same_results(catalog, finished / "catalog")


def test_a_full_disk_is_explained_and_the_run_goes_on_later(study, finished):
    catalog = study.parent / "catalog"
    run(write_study(study.parent, published(), file="before.toml"))
    for place in ("archives", "work/storms", "results", "runs"):

        def fill(event, args, place=place):
            if event == "open" and f"/catalog/{place}/" in str(args[0]) and "w" in str(args[1]):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        with listening(fill), pytest.raises(OSError) as failure:
            run(study)
        assert "no room to write" in str(explained(failure.value))
        assert len(open_catalog(catalog).runs()) == 1
        assert studies.faults(catalog) == []
    run(study)
    studies.assert_same_results(catalog, finished / "catalog")


def test_two_runs_of_one_study_take_turns(study):
    with ThreadPoolExecutor(2) as pool:
        outcomes = list(pool.map(run, [study, study]))
    assert sorted(outcome.new for outcome in outcomes) == [False, True]
    assert outcomes[0].run == outcomes[1].run


@pytest.mark.parametrize("store", ["disk", "s3"])
def test_studies_that_commit_together_all_appear_and_a_reader_sees_whole_runs(
    tmp_path, request, store
):
    url, options = request.getfixturevalue("bucket") if store == "s3" else (str(tmp_path), {})
    url += "/catalog"
    top = f'catalog = "{url}"\n{services.as_toml(options)}'
    create(Root(url, options))
    barrier = FORKS.Barrier(2)
    writers = [
        FORKS.Process(
            target=studies.run_in_step,
            args=(write_study(tmp_path, published(), name=name, top=top, file=name), barrier),
        )
        for name in ("north", "south")
    ]
    for writer in writers:
        writer.start()
    catalog, sizes = open_catalog(url, options), [0]
    while any(writer.is_alive() for writer in writers):
        rows = catalog.query()
        assert rows.crest.notna().all()
        assert len(rows) in (0, 8, 16)
        assert len(rows) >= sizes[-1]
        sizes.append(len(rows))
        if index := catalog.root.read("catalog.yaml"):
            for entry in yaml.safe_load(index)["entries"].values():
                assert catalog.root.exists(entry["metadata"]["manifest"])
    assert [writer.exitcode for writer in writers] == [0, 0]
    assert list(catalog.runs().study) == ["north", "south"]
    entries = intake.open_catalog(f"{url}/catalog.yaml", storage_options=options)
    for name in ("north", "south"):
        assert entries[f"{name}_design"].read().crest.notnull().all()
