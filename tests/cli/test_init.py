import json
import re
import tomllib

import pytest

import stormcrest
from stormcrest.flows.study import load_study
from stormcrest.sources.inspection import inspect_source
from tests.studies import buoy_text, run, write_grid
from tests.tables import TIMES, table


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sources(path):
    return tomllib.loads(path.read_text("utf-8"))["sources"]


def test_the_study_runs_as_written(cli, tmp_path):
    data = tmp_path / 'data [1] "å"'
    data.mkdir()
    write_grid(data, range(2001, 2003), shape=(1, 2))
    (data / "46026h2000.txt").write_text(buoy_text())
    (data / "quay.csv").write_text(table())
    (data / "notes.txt").write_text("From the harbour office.\n")
    done = cli("init", data, "--out", "studies/first.toml")
    assert (done.code, done.out) == (0, "")
    assert "Left out" in done.err and "3 sources" in done.err

    path = tmp_path / "studies/first.toml"
    run(path)
    sites = stormcrest.open_catalog(str(path.parent / "catalog")).sites()
    assert len(sites) == 3
    assert {"46026", "quay"} < set(sites["site"])


def test_each_commented_key_is_valid_and_the_analysis_shows_the_defaults(cli, tmp_path):
    (tmp_path / "quay.csv").write_text(table())
    cli("init", "quay.csv")
    path = tmp_path / "study.toml"
    before = load_study(str(path))
    path.write_text(re.sub(r"(?m)^# (\w+ = )", r"\1", path.read_text("utf-8")), "utf-8")
    after = load_study(str(path))
    assert after.analysis.model_dump() == before.analysis.model_dump()
    assert (before.sources[0].reading.depth, after.sources[0].reading.depth) == (None, 100)


def test_parts_of_one_record_are_joined_and_other_records_are_not(cli, tmp_path):
    for part in range(3):
        (tmp_path / f"quay_202{part}.csv").write_text(table(times=TIMES[16 * part :][:16]))
    for name in ("buoy1", "buoy2"):
        (tmp_path / f"{name}.csv").write_text(table())
    cli("init", "*.csv")
    assert sources(tmp_path / "study.toml") == [
        {"path": "buoy1.csv", "site": "buoy1"},
        {"path": "buoy2.csv", "site": "buoy2"},
        {"path": "quay_*.csv", "site": "quay"},
    ]


def test_a_glob_never_takes_in_a_file_that_was_not_given(cli, tmp_path):
    for part in range(4):
        (tmp_path / f"quay{part}.csv").write_text(table(times=TIMES[12 * part :][:12]))
    cli("init", "quay[0-2].csv")
    assert sources(tmp_path / "study.toml")[0]["path"] == ["quay0.csv", "quay1.csv", "quay2.csv"]


def test_real_files_of_each_kind(cli, tmp_path, real_data):
    given = ["buoy/ndbc/realtime2", "buoy/cdip", "hindcast/north_sea_2017", "satellite/*/*JASON-3*"]
    cli("init", *(real_data / each for each in given))
    buoy, grid, tracks = (entry.reading for entry in load_study("study.toml").sources)
    assert len(buoy.path) == len(grid.path) == 2
    assert inspect_source(tracks)[0]["samples"] > 50


def test_nothing_is_overwritten_unasked(cli, tmp_path):
    (tmp_path / "quay.csv").write_text(table())
    (tmp_path / "study.toml").write_text("mine")
    done = cli("init", "quay.csv")
    assert (done.code, (tmp_path / "study.toml").read_text()) == (2, "mine")
    assert "--force" in done.err
    assert cli("init", "quay.csv", "--out", "quay.csv", "--force").code == 2
    assert cli("init", "quay.csv", "--force").code == 0
    assert sources(tmp_path / "study.toml")[0]["path"] == "quay.csv"


def test_set_settles_a_file_for_inspect_and_init(cli, tmp_path):
    content = table("Tag,H,QC,Tp", "{t:%d/%m/%Y %H:%M},{hs},1,x", TIMES[28:])
    (tmp_path / "quay.csv").write_text(content)
    assert cli("init", "quay.csv").code == 2
    assert not (tmp_path / "study.toml").exists()

    keys = "hs_variable=H date_order=dmy time_zone=+10 good_flags=1,2 columns.time=Tag "
    keys += "columns.tp=false end=2020-02-02 depth=30"
    options = [f"--set={key}" for key in keys.split()]
    (row,) = json.loads(cli("inspect", "quay.csv", "--format=json", *options).out)
    assert (row["start"], row["samples"]) == ("2020-01-31T14:00:00Z", 10)
    assert cli("init", "quay.csv", *options).code == 0
    assert inspect_source(load_study("study.toml").sources[0].reading) == [row]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("dmy", "KEY=VALUE"),
        ("dateorder=dmy", "Did you mean date_order?"),
        ("date_order=european", "date_order is 'european'"),
        ("depth=-3", "positive number"),
    ],
)
def test_a_bad_setting_is_bad_input(cli, setting, message):
    done = cli("inspect", "quay.csv", "--set", setting)
    assert done.code == 2
    assert message in done.err
