"""What the commands must not delete, overwrite or leave unsaid."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from stormcrest import InputError, open_catalog
from stormcrest.core.settings import Analysis
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.outputs.summary import summarise_run
from stormcrest.outputs.view import RunView
from tests import studies
from tests.sources.readers.test_altimeter import POINT, cci
from tests.studies import GRID, published, run, write_grid, write_study
from tests.wave_files import save

SHORT = """[analysis]
return_periods = [50, 100]
lambdas = [2]
methods = ["rice", "eps"]
crest_models = ["rayleigh", "forristall-2d"]
bootstrap = 20
"""
LONG = '[analysis]\nreturn_periods = [10000]\nlambdas = [1]\nmethods = ["eps"]\n'
SMALL = ("--t", 0, "--x", 0, "--z", 0, "--no-plot")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Study a reads s.csv, and b is a published climate with other settings."""
    folder = tmp_path_factory.mktemp("project")
    hs = synthetic_hs(np.random.default_rng(0), 8 * 2200).round(2)
    time = pd.date_range("2001", periods=len(hs), freq="3h", tz="UTC")
    pd.DataFrame({"time": time, "Hs (m)": hs}).to_csv(folder / "s.csv", index=False)
    buoy = '[[sources]]\npath = "s.csv"\nsite = "buoy"\nlat = 50\nlon = 0\ndepth = 90\n'
    run(write_study(folder, f"{buoy}synthetic = true\n", name="a", analysis=SHORT))
    run(write_study(folder, published(lat=10, lon=0), name="b", analysis=LONG))
    return folder


def test_prune_deletes_no_name_that_stormcrest_does_not_make(tmp_path, cli):
    old, new = (
        run(write_study(tmp_path, published(depth=depth), top='catalog = "."')).run
        for depth in (100, 200)
    )
    mine = [
        *("results/final/basis.xlsx", "results/study/notes.txt", f"{old.results}/mine.zarr"),
        *("work/notes/a.txt", "work/fit/mine/a.txt", "archives/2019.zip", "checksums/SHA256"),
        *("runs/study/00-notes.json", "results/video.partial", "leases/block-7.pdf"),
    ]
    for name in mine:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("mine")
    assert cli("prune", tmp_path, "--keep", 1).code == 0
    assert [name for name in mine if not (tmp_path / name).exists()] == []
    assert [path.name for path in (tmp_path / old.results).iterdir()] == ["mine.zarr"]
    assert not any((tmp_path / path).exists() for path in (old.manifest, *old.sources[0]["work"]))
    assert open_catalog(tmp_path).manifest() == new


def test_no_command_overwrites_an_input_of_any_study(project, tmp_path, cli):
    moved = shutil.copytree(project, tmp_path / "moved")
    (tmp_path / "link.html").symlink_to(project / "s.csv")
    (tmp_path / "x.csv-metadata.json").symlink_to(project / "s.csv")
    before = (project / "s.csv").read_bytes()
    for command, out, *more in [
        ("query", project / "catalog" / ".." / "s.csv"),
        ("query", moved / "s.csv"),
        ("query", tmp_path / "x.csv"),
        ("wave", project / "s.csv", *SMALL),
        ("report", tmp_path / "link.html"),
    ]:
        result = cli(command, moved / "catalog", "--study", "b", "--out", out, *more)
        assert (result.code, "is an input" in result.err) == (2, True), (command, out)
    assert (project / "s.csv").read_bytes() == (moved / "s.csv").read_bytes() == before
    for _ in range(2):
        assert cli("query", moved / "catalog", "--out", moved / "t.csv").code == 0


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("--site buoy --return-period 10000", "(study 'a') have no return_period 10000"),
        ("--near 49,0 --return-period 10000", "(study 'a') have no return_period 10000"),
        ("--near 49,0 --return-period 10000 --by month", "have no return_period 10000"),
        ("--bbox -1,9,1,11 --method rice", "(study 'b') have no method rice"),
        ("--method rice --return-period 10000", "No study has all"),
        ("--method eps --lambda 1 --return-period 50", "No study has all"),
        ("--method epz", "Did you mean 'eps'?"),
        ("--crest-model forristall", "Did you mean 'forristall-"),
        ("--by month --method rice", "only by `eps` at λ = 1"),
    ],
)
def test_a_query_that_the_chosen_sites_cannot_answer_is_refused(project, cli, options, complaint):
    result = cli("query", project / "catalog", *options.split())
    assert (result.code, result.out) == (2, "")
    assert complaint in result.err


def test_a_study_that_is_left_out_is_named(project, tmp_path, cli):
    catalog, said = project / "catalog", "Study 'a' has no return_period 10000, so it is left out."
    assert said in cli("query", catalog, "--return-period", 10000).err
    assert said in cli("query", catalog, "--return-period", 10000, "--out", tmp_path / "o.csv").err
    assert said in json.loads((tmp_path / "o.csv-metadata.json").read_text())["notes"]
    with pytest.warns(UserWarning, match="Study 'a' has no lam 1, so those rows are left out"):
        rows = open_catalog(catalog).query(lam=1)
    assert set(zip(rows.study, rows.method, strict=True)) == {("a", "rice"), ("b", "eps")}
    assert cli("query", catalog, "--site", "paper", "--return-period", 10000).err == ""
    assert cli("query", catalog).err == ""


@pytest.mark.parametrize("by", ["month", "sector"])
def test_months_and_sectors_name_the_model_that_gave_them(project, by):
    catalog = open_catalog(project / "catalog")
    for study in "ab":
        law = Analysis(**catalog.manifest(study=study).analysis).headline.crest_model
        rows = catalog.query(study=study, by=by)[["method", "crest_model", "lam"]]
        assert rows.drop_duplicates().to_numpy().tolist() == [["eps", law, 1]]


def test_the_closing_table_keeps_low_single_sites_within_bounds(tmp_path):
    write_grid(tmp_path, shape=(3, 4))
    low = [published(f"low{n}").replace("w = 1.784", f"w = {0.3 + n / 100}") for n in range(11)]
    low = [text.replace("2.69", "1.3") for text in low]
    done = run(write_study(tmp_path, *low, GRID)).run
    top = summarise_run(RunView(open_catalog(tmp_path / "catalog").root, done))
    assert [row["site"].startswith("low") for row in top.rows] == [False] * 10 + [True] * 10
    assert top.title.endswith("the 10 highest of 22 sites, and 10 single-site sources")


def test_a_wave_finds_its_study_and_says_if_it_is_synthetic(project, tmp_path, cli):
    wave = ("wave", project / "catalog", *SMALL, "--out", tmp_path / "w.nc")
    result = cli(*wave, "--site", "buoy", "--return-period", 100, "--crest-model", "forristall-2d")
    assert (result.code, "is synthetic" in result.err) == (0, True)
    assert xr.load_dataset(tmp_path / "w.nc").attrs["synthetic"] == "true"
    assert cli(*wave, "--near", "11,0").code == 0
    attrs = xr.load_dataset(tmp_path / "w.nc").attrs
    assert (attrs["study"], "synthetic" in attrs) == ("b", False)
    assert "Choose one of 'a', 'b'" in cli(*wave).err


def test_the_report_command_names_its_option(project, cli):
    assert cli("report", project / "catalog", "--out", "r.pdf").err.startswith("--out is 'r.pdf'")


def test_a_storm_method_is_refused_once_ingest_finds_only_passes(tmp_path):
    save(cci("2018-01-01", [2.0] * 3), tmp_path / "a.nc")
    source = f'[[sources]]\npath = "a.nc"\nlat = {POINT["lat"]}\nlon = {POINT["lon"]}\n'
    analysis = '[analysis]\nmethods = ["storm-pot"]\nbootstrap = 20\n'
    with pytest.raises(InputError, match="'storm-pot', which needs observed storms"):
        run(write_study(tmp_path, source, published(), analysis=analysis))
    (tmp_path / "b.txt").write_text(studies.buoy_text(days=30))
    buoy = '[[sources]]\npath = "b.txt"\n'
    assert run(write_study(tmp_path, source, buoy, analysis=analysis)).new
