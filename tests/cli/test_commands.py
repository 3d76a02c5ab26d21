"""The commands that read and look after a catalog."""

import csv
import io
import json
import shutil
import subprocess
import sys

import intake
import pytest

from stormcrest import InputError, open_catalog
from stormcrest.core.flags import ADVICE
from stormcrest.outputs.summary import markdown_summary
from stormcrest.outputs.view import RunView
from tests import studies
from tests.studies import ANALYSIS, GRID, buoy_text, published, run, write_grid, write_study
from tests.validation.references import computed

QUERY = "study run site lat lon method crest_model lam return_period crest lower upper flags"
SITES = "site lat lon depth status flags years storms mean_hs max_hs weibull_u weibull_w weibull_hl"
INSPECT = "site samples start end mean_hs max_hs max_time rejected"
HOSTILE = [
    "<script>alert(1)</script>",
    "=1+1",
    "../x",
    "{env(HOME)}",
    "data(x)",
    "Ålesund",
    "[bold red]x[/]",
]

LOADED = """
import sys
from stormcrest.cli.app import main
try:
    main(sys.argv[1:])
finally:
    print(*{name.partition(".")[0] for name in sys.modules}, file=sys.stderr)
"""


@pytest.fixture(scope="module")
def globe(tmp_path_factory):
    """Two studies of published climates, one of them astride the date line."""
    folder = tmp_path_factory.mktemp("globe")
    east, west = published("east", lat=10, lon=179.5), published("west", lat=10, lon=-179)
    run(write_study(folder, east, west, published("nowhere", depth=None), name="pacific"))
    run(write_study(folder, published("north", lat=60, lon=2), name="europe"))
    return folder / "catalog"


def rows_of(result):
    assert result.code == 0, result.err
    return json.loads(result.out)


def loaded_by(*args):
    done = subprocess.run([sys.executable, "-c", LOADED, *args], capture_output=True, text=True)
    assert done.returncode == 0
    return set(done.stderr.split())


def test_help_and_queries_load_no_heavy_library(globe):
    heavy = {"prefect", "dask", "distributed", "scipy", "xarray", "pandas", "matplotlib", "numba"}
    assert not loaded_by("--help") & (heavy | {"numpy", "zarr", "pydantic", "fsspec"})
    assert loaded_by("query", globe, "--near", "10,179") & (heavy | {"zarr"}) == {"zarr"}


def test_query_rows_are_the_stored_values(finished, cli):
    design = open_catalog(finished / "catalog").table("design").load()
    rows = rows_of(cli("query", finished / "catalog", "--format", "json", "--with", "depth"))
    assert len(rows) == design.crest.size
    assert list(rows[0]) == [*QUERY.split(), "depth"]
    for row in rows:
        stored = design.sel({dim: row[dim] for dim in design.crest.dims})
        assert row["crest"] == pytest.approx(float(stored.crest), rel=1e-6)
        assert (row["lat"], row["lon"], row["depth"]) == (stored.lat, stored.lon, 200)


def test_an_added_variable_brings_its_own_axis_and_flags(tmp_path):
    more = 'methods = ["eps", "rice"]\nheight_models = ["naess", "rayleigh"]'
    run(write_study(tmp_path, published(), analysis=ANALYSIS.replace("[1, 2]", "[2, 1]") + more))
    catalog = open_catalog(tmp_path / "catalog")
    design = catalog.table("design").isel(site=0)
    rows = catalog.query(crest_model="rayleigh", return_period=100, extra="hmax")
    assert list(rows)[-3:] == ["height_model", "hmax", "hmax_flags"]
    assert list(rows.lam.fillna(0)) == [2, 2, 1, 1, 0, 0]  # rice has no λ
    for row in rows.fillna({"lam": 1}).itertuples():
        assert row.hmax == design.hmax.sel(
            height_model=row.height_model, lam=row.lam, return_period=100
        )
    assert len(catalog.query(method="rice", lam=2)) == len(catalog.query(method="rice")) == 4


def test_crests_by_month_and_sector_say_why_one_is_missing(finished, cli):
    catalog = open_catalog(finished / "catalog")
    site = catalog.sites().site[2]
    options = ["--site", site, "--return-period", 100, "--format", "json"]
    rows = rows_of(cli("query", finished / "catalog", "--by", "month", *options))
    stored = catalog.table("months").crest.sel(site=site, return_period=100)
    assert [row["month"] for row in rows] == list(range(1, 13))
    assert [row["crest"] for row in rows] == stored.where(stored > 0, None).values.tolist()
    assert all((row["reason"] == "ok") == (row["crest"] is not None) for row in rows)
    assert "ok" in {row["reason"] for row in rows}
    with pytest.warns(UserWarning, match="No sector has a crest .* wave directions"):
        assert set(catalog.query(by="sector").reason) == {"no_data"}  # the grid has no directions


def test_a_deck_level_comes_with_its_caveat(tmp_path, cli):
    outcome = run(write_study(tmp_path, published() + "deck = { tide = 1.5, surge = 0.5 }"))
    result = cli("query", tmp_path / "catalog", "--with", "deck_level", "--format", "json")
    assert rows_of(result)
    assert all(row["deck_level"] == pytest.approx(row["crest"] + 2) for row in rows_of(result))
    assert "joint probability" in result.err
    summary = markdown_summary(RunView(open_catalog(tmp_path / "catalog").root, outcome.run), True)
    assert "joint probability" in summary


def test_out_writes_the_query_to_a_file_and_prints_no_rows(globe, tmp_path, cli):
    options = ["--near", "61,2", "--lambda", 1, "--with", "deck_level"]
    result = cli("query", globe, *options, "--out", out := tmp_path / "new" / "crests.GeoJSON")
    assert (result.code, result.out) == (0, "")
    assert all(said in result.err for said in ("111.2 km", f"Wrote {out}.", "joint probability"))
    features = json.loads(out.read_text())["features"]
    printed = rows_of(cli("query", globe, *options, "--format", "json"))
    assert printed and all(row["crest"] > 0 for row in printed)
    for feature, row in zip(features, printed, strict=True):
        assert row.items() <= feature["properties"].items()


def test_csv_and_json_agree(finished, cli):
    rows = rows_of(cli("sites", finished / "catalog", "--format", "json"))
    text = cli("sites", finished / "catalog", "--format", "csv").out
    assert list(rows[0])[:14] == [*SITES.split(), "base_hours"]
    for row, line in zip(rows, csv.DictReader(io.StringIO(text)), strict=True):
        assert (line["site"], float(line["mean_hs"])) == (row["site"], row["mean_hs"])
        assert line["flags"].split() == row["flags"]


@pytest.mark.parametrize(
    ("options", "sites"),
    [
        ([], {"east", "west", "nowhere", "north"}),
        (["--study", "europe"], {"north"}),
        (["--site", "east", "--site", "north"], {"east", "north"}),
        (["--near", "10,-179.9"], {"east"}),
        (["--near", "10,181"], {"west"}),
        (["--near", "-5,3"], {"north"}),
        (["--near", "60,2", "--study", "pacific"], {"east"}),
        (["--bbox", "179,0,-178,20"], {"east", "west"}),
        (["--bbox", "-179,0,179,70"], {"west", "north"}),
        (["--bbox", "-180,-90,180,90"], {"east", "west", "north"}),
        (["--bbox", "0,0,1,1"], set()),
    ],
)
def test_sites_are_chosen_by_name_and_place(globe, cli, options, sites):
    rows = rows_of(cli("query", globe, *options, "--format", "json"))
    assert {row["site"] for row in rows} == sites


def test_python_gives_the_same_row_and_says_how_near_it_is(globe, cli):
    options = ["--lambda", 1, "--return-period", "1e4", "--crest-model", "rayleigh"]
    result = cli("query", globe, "--near", "61,2", *options, "--format", "json")
    frame = open_catalog(globe).query(
        near=(61, 2), lam=1, return_period=10000, crest_model="rayleigh"
    )
    assert [row["crest"] for row in rows_of(result)] == pytest.approx(list(frame.crest))
    assert frame.crest[0] == pytest.approx(
        computed.CRESTS_46002["rayleigh", 10_000].value, rel=0.003
    )
    assert frame.attrs["distance_km"] == pytest.approx(111.2, abs=0.05)
    assert "111.2 km" in result.err


def test_a_flag_comes_with_its_advice_and_a_missing_number_is_null(globe, cli):
    table = cli("query", globe, "--site", "nowhere").out
    assert f"depth_assumed: {ADVICE['depth_assumed']}" in " ".join(table.split())
    row = rows_of(cli("query", globe, "--site", "nowhere", "--format", "json"))[0]
    assert (row["lat"], row["lower"], row["flags"]) == (
        None,
        None,
        ["depth_assumed", "periods_assumed"],
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--site", "eats"], "Did you mean 'east'"),
        (["--study", "x"], "It has 'europe', 'pacific'"),
        (["--run", "1999"], "No run starts with"),
        (["--return-period", "50"], "They have 100, 10000"),
        (["--crest-model", "x"], "They have forristall-3d, rayleigh"),
        (["--near", "-122.8,37.7"], "Give latitude"),
        (["--near", "37.7N"], "such as 37.7,-122.8"),
        (["--bbox", "0,10,5,0"], "south not above north"),
        (["--by", "week"], "month or sector"),
        (["--by", "month", "--lambda", "2"], "only by `eps`"),
        (["--with", "x"], "mean_hs"),
        (["--out", "crests.txt"], "ends in one of .csv"),
        (["--out", "crests.nc", "--format", "csv"], "Leave out --format"),
        (["--site", "nowhere", "--near", "0,0"], "has a position"),
    ],
)
def test_a_query_that_cannot_be_answered_says_what_can(globe, cli, options, said):
    result = cli("query", globe, *options)
    assert (result.code, result.out) == (2, "")
    assert said in result.err


@pytest.mark.parametrize("command", ["query", "sites", "runs", "verify", "diff", "prune"])
def test_a_missing_or_newer_catalog_is_refused(tmp_path, cli, command):
    result = cli(command, tmp_path)
    assert (result.code, "There is no catalog" in result.err) == (2, True)
    (tmp_path / "stormcrest.json").write_text('{"format": 99}')
    result = cli(command, tmp_path)
    assert (result.code, "Upgrade stormcrest" in result.err) == (2, True)


def test_a_newer_catalog_is_not_written_to(tmp_path):
    (tmp_path / "catalog").mkdir()
    (tmp_path / "catalog" / "stormcrest.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="format 99"):
        run(write_study(tmp_path, published()))
    assert len(list((tmp_path / "catalog").iterdir())) == 1


def test_inspect_gives_a_row_per_site(tmp_path, cli):
    (tmp_path / "buoy.txt").write_text(text := buoy_text(10))
    hs = [float(line.split()[7]) for line in text.splitlines()[1:]]
    (row,) = rows_of(cli("inspect", tmp_path / "buoy.txt", "--format", "json"))
    assert list(row)[:8] == INSPECT.split()
    assert (row["samples"], row["start"][:16]) == (80, "2001-01-01T00:00")
    assert row["max_hs"] == pytest.approx(max(hs))
    assert cli("inspect", tmp_path / "absent.txt").code == 2


def test_hostile_site_names_stay_text(tmp_path, cli):
    names = [*HOSTILE, "\x1b[2Jx"]
    outcome = run(write_study(tmp_path, *map(published, names)))
    catalog = tmp_path / "catalog"
    assert [row["site"] for row in rows_of(cli("sites", catalog, "--format", "json"))] == names
    table = cli("sites", catalog).out
    assert all(name in table for name in HOSTILE)
    assert "\x1b" not in table
    assert "\n'=1+1," in cli("sites", catalog, "--format", "csv").out
    assert "<script>" not in markdown_summary(
        RunView(open_catalog(catalog).root, outcome.run), True
    )


def test_hostile_study_names_stay_inside_the_catalog_and_open_in_intake(tmp_path, cli):
    names = [*HOSTILE, "Case", "case"]
    for depth, name in enumerate(names, 100):
        run(write_study(tmp_path, published(depth=depth), name=name))
    catalog = tmp_path / "catalog"
    assert {path.name for path in tmp_path.iterdir()} == {"catalog", "study.toml"}
    assert len({path.name.lower() for path in (catalog / "runs").iterdir()}) == len(names)
    entries = intake.open_catalog(str(catalog / "catalog.yaml"))
    for depth, name in enumerate(names, 100):
        assert entries[f"{name}_design"].read().depth.values == [depth]
        (row,) = rows_of(cli("sites", catalog, "--study", name, "--format", "json"))
        assert (row["study"], row["depth"]) == (name, depth)


@pytest.mark.parametrize("store", ["results/*/*/design.zarr/crest", "archives/*/hs"])
@pytest.mark.parametrize("problem", ["missing", "damaged"])
def test_verify_finds_a_missing_or_damaged_chunk(finished, tmp_path, cli, store, problem):
    catalog = shutil.copytree(finished / "catalog", tmp_path / "catalog")
    assert cli("verify", catalog).code == 0
    chunk = min(
        p for p in next(catalog.glob(store)).rglob("*") if p.is_file() and p.suffix != ".json"
    )
    data = bytearray(chunk.read_bytes())
    data[len(data) // 2] ^= 1
    chunk.write_bytes(data) if problem == "damaged" else chunk.unlink()
    result = cli("verify", catalog, "--format", "json")
    (fault,) = json.loads(result.out)
    assert (result.code, catalog / fault["path"], fault["problem"]) == (1, chunk, problem)
    if "results" in store:  # and a query does not pass it off as "no result"
        result = cli("query", catalog)
        assert (result.code, "stormcrest verify" in result.err) == (1, True)


def test_force_and_prune_mend_a_catalog_with_a_damaged_manifest(study, cli):
    catalog = study.parent / "catalog"
    (catalog / run(study).run.manifest).write_text("{")
    assert cli("query", catalog).code == cli("verify", catalog).code == 1
    run(study, force=True)
    assert cli("prune", catalog, "--keep", 1).code == 0
    assert cli("query", catalog).code == cli("verify", catalog).code == 0


def test_diff_shows_what_moved_and_why(study, cli):
    folder, catalog = study.parent, study.parent / "catalog"
    first = run(write_study(folder, GRID, published())).run
    assert "only one run" in cli("diff", catalog).err
    write_grid(folder, [2006, 2007], seed=1)
    run(write_study(folder, GRID, published(), analysis=ANALYSIS.replace("100,", "50, 100,")))
    result = cli("diff", catalog, "--format", "json")
    assert [line.strip() for line in result.err.splitlines()[1:]] == [
        f"input added: {folder}/grid/2007.nc",
        f"input changed: {folder}/grid/2006.nc",
        "analysis.return_periods: [100.0, 10000.0] -> [50.0, 100.0, 10000.0]",
    ]
    moved = [row for row in rows_of(result) if row["old"] is not None]
    assert {row["return_period"] for row in rows_of(result) if row["old"] is None} == {50}
    assert all(abs(row["change"]) < 1e-3 for row in moved if row["site"] == "paper")
    top = moved[0]
    place = {key: top[key] for key in ("site", "crest_model", "lam", "return_period")}
    old, new = (open_catalog(catalog).query(run=r, **place).crest[0] for r in (first.run, None))
    assert top["change"] == pytest.approx(new - old, abs=1e-5)
    assert abs(top["change"]) == max(abs(row["change"]) for row in moved)
    assert rows_of(cli("diff", catalog, first.run, first.run, "--format", "json")) == []


def test_prune_deletes_old_runs_and_abandoned_work_and_nothing_that_is_needed(study, cli):
    folder, catalog = study.parent, study.parent / "catalog"
    run(write_study(folder, published(), name="other", file="other.toml"))
    first = run(study).run
    write_grid(folder, seed=1)  # all years, so that the second archive shares nothing
    second = run(study).run
    (abandoned := catalog / "results" / "gone" / ("ab" * 10)).mkdir(parents=True)
    before = studies.snapshot(catalog)
    planned = rows_of(cli("prune", catalog, "--keep", 1, "--dry-run", "--format", "json"))
    assert studies.snapshot(catalog) == before
    assert rows_of(cli("prune", catalog, "--keep", 1, "--format", "json")) == planned
    gone = before.keys() - studies.snapshot(catalog).keys()
    assert sum(row["bytes"] for row in planned) == sum(len(before[path][1]) for path in gone)
    assert {first.manifest, first.results, first.archives[0]["path"]} < {r["path"] for r in planned}
    assert not abandoned.exists()
    assert list(open_catalog(catalog).runs().study) == ["other", "study"]
    assert open_catalog(catalog).manifest(study="study") == second
    assert studies.faults(catalog) == []
    write_grid(folder, [2007])
    with studies.files_read() as paths:
        run(study)
    assert [path for path in paths if "/grid/" in path] == [str(folder / "grid" / "2007.nc")]


def test_prune_leaves_a_running_run_all_that_it_needs(study, finished, cli):
    folder, catalog = study.parent, study.parent / "catalog"
    for depth in (100, 200):
        run(write_study(folder, published(depth=depth), name="other", file="other.toml"))

    def prune_after_every_step(function, items):
        results = [function(item) for item in items]
        assert "A run is in progress" in cli("prune", catalog, "--keep", 1).err
        return results

    run(study, map_tasks=prune_after_every_step)
    assert list(open_catalog(catalog).runs().study) == ["other", "study"]
    assert studies.faults(catalog) == []
    crests = [
        list(open_catalog(c).query(study="study").crest) for c in (catalog, finished / "catalog")
    ]
    assert crests[0] == crests[1]


@pytest.mark.parametrize("module", ["stormcrest.cli", "stormcrest.flows.cli"])
def test_python_m_reaches_the_command_line(globe, cli, module):
    args = ["runs", str(globe), "--format", "csv"]
    done = subprocess.run([sys.executable, "-m", module, *args], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, cli(*args).out)
    assert "pacific" in done.stdout


def test_every_command_says_that_a_catalog_has_no_run(cli, tmp_path):
    (tmp_path / "bad.csv").write_text("a,b\n")
    with pytest.raises(InputError):
        run(write_study(tmp_path, '[[sources]]\npath = "bad.csv"'))
    catalog = tmp_path / "catalog"
    for code, command, *options in (
        (0, "sites", "--with", "tail_reason"),
        (0, "query", "--with", "hmax"),
        (0, "query", "--by", "month"),
        (0, "runs"),
        (1, "query", "--study", "study"),
        (1, "query", "--out", tmp_path / "rows.csv"),
        (1, "report", "--out", tmp_path / "report.html"),
        (1, "wave", "--out", tmp_path / "wave.nc"),
    ):
        done = cli(command, catalog, *options)
        assert "has no run yet" in done.err and bool(done.code) == bool(code), (command, options)
    assert open_catalog(catalog).sites(extra="tail_reason").empty
