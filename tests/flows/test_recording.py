"""What an attempt leaves in the catalog, whom it notifies, and what `status` makes of it."""

import datetime as dt
import json
import shutil
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import pytest
import xarray as xr

from stormcrest import InputError, open_catalog
from stormcrest.catalog import attempts as log
from stormcrest.catalog.layout import Root, create
from stormcrest.flows.stages import run_stages
from stormcrest.flows.study import load_study
from stormcrest.sources.source import SourceUnreachable
from tests import services, studies
from tests.studies import GRID, attempts, events, published, run, write_study

QUICK = "[analysis]\nlambdas = 1\nreturn_periods = [100, 10000]\nbootstrap = 0\n"


@pytest.fixture
def write(tmp_path, webhook):
    """Writes a quick study that notifies the webhook."""

    def write(*sources, top="", analysis=QUICK):
        top = f'notify = "{webhook.url}"\n{top}'
        return write_study(tmp_path, *(sources or [published()]), top=top, analysis=analysis)

    return write


@pytest.fixture
def catalog(tmp_path):
    return tmp_path / "catalog"


@pytest.fixture
def status(cli, catalog):
    """The exit code of `status`, and the one row that it prints."""

    def status(*options):
        result = cli("status", catalog, "--format", "json", *options)
        (row,) = json.loads(result.out)
        return result.code, row

    return status


def subjects(webhook):
    return [each["subject"].removeprefix("stormcrest: study ") for each in webhook.posted]


def climate(w):
    return published().replace("w = 1.784", f"w = {w}")


def test_good_attempts_are_recorded_and_notify_nobody(write, catalog, webhook, status):
    first = run(write()).run.run
    run(write())
    run(write(), stages=studies.run_ingest)
    found = [(each.outcome, each.run) for each in attempts(catalog)]
    assert found == [("succeeded", first), ("unchanged", first), ("ingested", None)]
    code, row = status("--max-age-days", 1)
    assert (code, row["health"], row["run"], webhook.posted) == (0, "ok", first, [])


def test_a_corrupt_file_fails_with_its_name_until_it_is_mended(write, catalog, webhook, status):
    (file := catalog.parent / "buoy.txt.gz").write_bytes(b"\x1f\x8b\x08 cut short")
    with pytest.raises(InputError):
        run(write('[[sources]]\npath = "buoy.txt.gz"'))
    code, row = status()
    assert (code, row["health"], row["last_good"]) == (1, "failed", None)
    assert subjects(webhook) == ["failed"]
    assert file.name in row["details"][0]
    assert row["details"][0] in webhook.posted[0]["text"]
    run(write())
    assert status()[0] == 0


def test_a_kill_shows_at_once_and_is_notified_once_with_the_move_that_it_hid(
    write, catalog, webhook, status
):
    run(write())
    studies.run_killed(write(climate(2.2)), "catalog.yaml")  # just after its manifest
    code, row = status()
    assert (code, row["outcome"], webhook.posted) == (1, "killed", [])
    assert "in register" in row["details"][0]
    for _ in range(2):
        assert not run(write(climate(2.2))).new
    assert subjects(webhook) == ["was killed", "has a design crest that moved"]
    outcomes = [each.outcome for each in attempts(catalog)]
    assert outcomes == ["succeeded", "killed", "unchanged", "unchanged"]


def test_an_attempt_in_progress_is_not_taken_for_killed(write, status):
    seen = []

    @contextmanager
    def look(name):
        seen.append(status())
        yield

    run(write(), stages=partial(run_stages, around_stage=look))
    assert {(code, row["outcome"]) for code, row in seen} == {(0, None)}
    assert all(row["running_since"] for _, row in seen)


def test_a_crest_is_notified_only_if_it_moves_by_more_than_the_share(write, catalog, webhook):
    def crest(w, share):
        run(write(climate(w), top=f"notify_crest_change = {share}"))
        rows = open_catalog(catalog).query(return_period=10000, crest_model="forristall-3d")
        return rows.crest.item()

    low, high = crest(1.7, 0), crest(1.8, 0.9)
    rise, fall = high / low - 1, 1 - low / high
    crest(1.7, fall * 1.01)
    assert webhook.posted == []
    crest(1.8, rise * 0.99)
    crest(1.7, fall * 0.99)
    up, down = (each["body"] for each in webhook.posted)
    assert f"at paper: from {low:.2f} to {high:.2f} m (+{100 * rise:.1f}%)" in up
    assert f"from {high:.2f} to {low:.2f} m" in down


def test_a_crest_that_is_lost_or_cannot_be_compared_is_notified(write, webhook):
    run(write(published("a"), published("b")))
    run(write(published("a"), published("c")))
    run(write(published("a"), analysis=QUICK.replace("10000", "1000")))
    lost, other = (each["body"] for each in webhook.posted)
    assert "no longer a 10,000-year crest at b." in lost
    assert "another headline" in other


def test_a_damaged_earlier_run_does_not_stop_the_next(write, catalog):
    shutil.rmtree(catalog / run(write()).run.table_path("design"))
    assert run(write(climate(2))).new
    assert events(attempts(catalog)[-1]) == ["not_compared"]


def test_data_is_stale_by_its_newest_value_at_any_site_and_not_by_its_time_axis(
    write, catalog, webhook, status
):
    studies.write_grid(catalog.parent, [2001])
    data = xr.load_dataset(file := catalog.parent / "grid" / "2001.nc")
    data.hs.loc["2001-10-01":] = np.nan
    data.hs.loc["2001-08-01":, 50.0] = np.nan
    data.to_netcdf(file)
    age = (dt.datetime.now(dt.UTC).date() - dt.date(2001, 9, 30)).days
    first = run(write(f"{GRID}stale_after_days = {age + 2}")).run
    assert (status()[0], webhook.posted) == (0, [])
    assert run(write(f"{GRID}stale_after_days = {age - 2}")).run == first
    code, row = status()
    assert (code, row["events"], subjects(webhook)) == (4, "stale", ["has stale data"])
    assert "newest Hs is of 2001-09-30" in row["details"][0]


def test_a_revised_file_and_an_unreachable_source_are_recorded(
    write, catalog, webhook, monkeypatch
):
    def unreachable(*args):
        raise SourceUnreachable("No answer.")

    study = write(GRID, top='if_unreachable = "stale"\nnotify_crest_change = 0.99')
    for seed in (0, 1):
        studies.write_grid(catalog.parent, [2001], seed=seed)
        run(study)
    monkeypatch.setattr("stormcrest.tasks.ingest.ingest_source", unreachable)
    run(study)
    first, revised, stale = attempts(catalog)
    assert (events(first), events(revised), events(stale)) == ([], ["revised"], ["stale"])
    assert "2001.nc" in revised.events[0]["message"]
    assert any("No answer." in line for line in stale.messages)
    assert subjects(webhook) == ["has stale data"]


def test_a_notification_that_fails_is_recorded_without_its_url(write, catalog, webhook, status):
    webhook.status, said = 500, []
    run(write())
    assert run(write(climate(2.2)), say=said.append).new
    code, row = status()
    assert (code, row["outcome"], row["events"]) == (4, "succeeded", "crest_moved not_notified")
    assert "answered 500" in row["details"][1]
    assert services.WEBHOOK_TOKEN not in repr([said, studies.snapshot(catalog)])


def test_the_same_failure_is_told_again_only_if_unheard_or_after_a_while(write, catalog, webhook):
    def posts_after_a_failure():
        with pytest.raises(InputError):
            run(write(GRID))
        return len(webhook.posted)

    webhook.status = 500
    assert posts_after_a_failure() == 1
    webhook.status = 200
    assert [posts_after_a_failure(), posts_after_a_failure()] == [2, 2]
    last = attempts(catalog)[-1]
    last.ended = log.timestamp(dt.datetime.now(dt.UTC) - dt.timedelta(hours=13))
    log.write_attempt(Root(str(catalog)), last)
    assert posts_after_a_failure() == 3


def test_a_catalog_that_cannot_be_written_is_still_notified(write, webhook, monkeypatch):
    def refuse(*args, **options):
        raise PermissionError("read only")

    run(write())
    monkeypatch.setattr("stormcrest.catalog.storage.write_bytes", refuse)
    with pytest.raises(PermissionError):
        run(write())
    assert subjects(webhook) == ["failed"]


def test_a_refused_study_is_recorded_only_where_it_has_run_before(write, catalog, webhook, cli):
    run(write())
    path = write(published(depth=-1))
    assert cli("run", path).code == 2
    path.write_text(path.read_text().replace('"study"', '"stdy"'))
    assert cli("run", path).code == 2
    assert [each.outcome for each in attempts(catalog)] == ["succeeded", "failed"]
    assert [each.name for each in (catalog / "attempts").iterdir()] == ["study"]
    assert subjects(webhook) == ["failed"]


def test_keep_runs_leaves_what_a_clean_run_would(write, catalog):
    def kept(folder):
        return {n for n in studies.snapshot(folder) if not n.startswith(("attempts/", "runs/"))}

    study = write(GRID, top="keep_runs = 1")
    for seed in range(2):
        studies.write_grid(catalog.parent, [2001, 2002], seed=seed)
        run(study)
    run(study, clean := catalog.parent / "clean")
    assert len(open_catalog(catalog).runs()) == 1
    assert kept(catalog) == kept(clean)
    assert (len(attempts(catalog)), studies.faults(catalog)) == (2, [])


def test_a_prune_that_fails_is_notified_and_fails_no_run(write, webhook, status, monkeypatch):
    def refuse(*args):
        raise PermissionError("no right to delete")

    monkeypatch.setattr("stormcrest.flows.stages.prune_catalog", refuse)
    assert run(write(top="keep_runs = 1")).new
    assert (status()[0], subjects(webhook)) == (4, ["could not be pruned"])


def test_the_new_keys_leave_the_run_as_it_is(write, tmp_path):
    first = run(write_study(tmp_path, published(), analysis=QUICK)).run
    assert run(write(top="keep_runs = 2\nnotify_crest_change = 0.1")).run == first


@pytest.mark.parametrize(
    ("top", "source", "said"),
    [
        ("keep_runs = 0", GRID, "keep_runs is 0"),
        ("notify_crest_change = 5", GRID, "such as 0.02 for 2%"),
        ('notify = "team@example.org"', GRID, "Give the http(s) URL of a webhook"),
        ('notify = "htps://127.0.0.1/T0KEN"', GRID, "is '***'"),
        ("", f'{GRID}notify = "https://127.0.0.1/T0KEN?sig=1"', "notify = '***' is not"),
        ("stale_after_days = 45", GRID, "It belongs in a [[sources]] table that reads files"),
        ("", f"{GRID}stale_after_days = -1", "sources[0].stale_after_days is -1"),
    ],
)
def test_a_bad_key_is_refused(tmp_path, top, source, said):
    with pytest.raises(InputError) as refusal:
        load_study(str(write_study(tmp_path, source, top=top)))
    assert said in str(refusal.value)


def test_a_dead_scheduler_shows_by_the_age_of_the_last_good_attempt(write, catalog, status, cli):
    run(write())
    (attempt,) = attempts(catalog)
    attempt.ended = log.timestamp(dt.datetime.now(dt.UTC) - dt.timedelta(days=40))
    log.write_attempt(Root(str(catalog)), attempt)
    run(write(), stages=studies.run_ingest)
    assert [status(*age)[0] for age in ([], ["--max-age-days", 41])] == [0, 0]
    code, row = status("--max-age-days", 35)
    assert (code, row["health"]) == (3, "overdue")
    assert cli("status", catalog, "--max-age-days", "nan").code == 2
    assert cli("status", catalog, "--study", "other").code == 2


def test_a_catalog_with_no_attempts_is_judged_by_its_latest_run(write, catalog, status):
    created = run(write()).run.created
    shutil.rmtree(catalog / "attempts")
    code, row = status("--max-age-days", 1)
    assert (code, row["outcome"], row["last_good"]) == (0, None, created)


def test_the_gravest_study_sets_the_exit_code(write, catalog, cli):
    run(write())
    run(write(climate(2.2)))
    with pytest.raises(InputError):
        run(write_study(catalog.parent, name="Øst"))
    assert [cli("status", catalog, *one).code for one in ([], ["--study", "study"])] == [1, 4]
    listed = cli("status", catalog, "--attempts", 5)
    assert (listed.code, len(listed.out.splitlines())) == (1, 2 + 3)


def test_a_damaged_record_is_found_and_stops_no_run(write, catalog, status):
    run(write())
    (record,) = (catalog / "attempts" / "study").iterdir()
    record.write_text("{")
    (record.parent / "notes.json").write_text("mine")
    assert status()[0] == 1
    assert [each["path"] for each in studies.faults(catalog)] == [f"attempts/study/{record.name}"]
    run(write())
    assert status()[0] == 0


def test_the_log_keeps_only_the_latest_attempts(catalog, monkeypatch):
    monkeypatch.setattr(log, "MOST_KEPT", 3)
    create(root := Root(str(catalog)))
    for number in range(12):
        log.write_attempt(root, log.Attempt("study", started=str(number), outcome="failed"))
    assert [each.started for each in attempts(catalog)] == ["9", "10", "11"]


def test_status_imports_nothing_slow(finished):
    script = """
import sys
sys.modules.update(prefect=None, pandas=None, scipy=None, xarray=None)
from stormcrest.cli.app import main
main()
"""
    command = [sys.executable, "-c", script, "status", finished / "catalog"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "succeeded" in done.stdout
