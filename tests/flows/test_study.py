import codecs
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest import InputError
from stormcrest.flows.study import load_study
from tests.studies import GRID, published, write_study

TEXT = 'name = "Ålesund"\n\n[[sources]]\npath = "a/*.nc"\ndepth = 52.1\nend = 2003-12-31\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
def test_a_study_reads_the_same_however_it_was_saved(tmp_path, mark, encoding, newline):
    path = tmp_path / "study.toml"
    path.write_bytes(mark + TEXT.replace("\n", newline).encode(encoding))
    study = load_study(str(path))
    source = study.sources[0].reading
    assert (study.name, source.depth, str(source.end)) == ("Ålesund", 52.1, "2003-12-31")


def test_a_legacy_code_page_is_refused_by_line(tmp_path):
    (path := tmp_path / "study.toml").write_bytes(TEXT.encode("cp1252"))
    with pytest.raises(InputError, match="line 1 is not UTF-8"):
        load_study(str(path))


def test_paths_start_at_the_study_file_but_an_override_at_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "deep").mkdir()
    (tmp_path / "deep" / "north.toml").write_text(GRID)
    monkeypatch.chdir(tmp_path)
    study = load_study("deep/north.toml")
    assert study.name == "north"
    assert study.root.url == str(tmp_path / "deep" / "catalog")
    assert study.sources[0].reading.path == (str(tmp_path / "deep" / "grid" / "*.nc"),)
    assert load_study("deep/north.toml", "other").root.url == str(tmp_path / "other")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            GRID.replace("200", "-52.1"),
            "study.toml: sources[0].depth is -52.1. "
            "Give the water depth in metres as a positive number.",
        ),
        (GRID + "dept = 3", "sources[0].dept = 3 is not a known key. Did you mean depth?"),
        (GRID + "lambdas = [1]", "It belongs under [analysis]."),
        (GRID + 'catalog = "x"', "It belongs at the top of the file"),
        (GRID + "[analysis]\nlambdas = [9]", "analysis.lambdas[0] is 9"),
        (GRID + '[analysis]\ncrest_models = ["x"]', "Choose from rayleigh"),
        (GRID + "[analyses]\nseed = 1", "Did you mean analysis?"),
        (GRID + "lat = 3", "sources[0]: Give both lat and lon"),
        ('if_unreachable = "go"\n' + GRID, "if_unreachable is 'go'. Input should be 'fail' or"),
        ('name = ""\n' + GRID, "name is ''"),
        ('name = "a"', "has no sources"),
        (GRID.replace("[[sources]]", "[sources]"), "[[sources]]"),
        (GRID.replace("[[sources]]", "[[source]]"), "Did you mean sources?"),
        (GRID.replace("grid/", "C:\\Users\\"), "Windows path"),
        (GRID.replace("200", "52,1"), "decimals with a point"),
        (GRID.replace('"', "”"), "straight quotes"),
        (published("a") + published("a"), "sources[0] and sources[1] both have a site 'a'"),
        (published("buoy") + published("b", base_hours=None, bases_from="bouy"), "such as 'buoy'"),
        (published("a", base_hours=None, bases_from="a"), "borrows its own bases"),
        (published() + '[analysis]\nmethods = ["storm-pot"]', "'storm-pot', which needs observed"),
        (published() + GRID + 'calibration = { to = "paper" }', "which is not a measurement"),
        (published() + 'path = "x"', "sources[0].path = 'x' is not a known key"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_remedy(tmp_path, cli, text, said):
    (path := tmp_path / "study.toml").write_text(text, encoding="utf-8")
    result = cli("run", path)
    assert (result.code, result.out) == (2, "")
    assert said in result.err
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    "text",
    [
        'secret = "hunter22"\n' + GRID,
        'storage_options = "hunter22"\n' + GRID,
        GRID + 'storage_options = ["hunter22"]',
        GRID + 'pth = "sftp://me:hunter22@127.0.0.1/x"',
    ],
)
def test_a_misplaced_credential_is_not_echoed(tmp_path, cli, text):
    (path := tmp_path / "study.toml").write_text(text)
    result = cli("run", path)
    assert result.code == 2
    assert "hunter22" not in result.err


def test_a_path_with_no_file_is_refused_before_any_work(tmp_path, cli):
    result = cli("run", study := write_study(tmp_path))
    assert (result.code, result.err.startswith("sources[0]: ")) == (2, True)
    assert list(tmp_path.iterdir()) == [study]


def test_credentials_in_an_argument_are_refused(tmp_path, cli):
    result = cli("run", write_study(tmp_path), "--catalog", "sftp://me:hunter22@127.0.0.1/x")
    assert result.code == 2
    assert "credentials" in result.err
    assert "hunter22" not in result.err


def test_a_folder_with_other_work_in_it_is_not_made_a_catalog(tmp_path, cli):
    (tmp_path / "results").mkdir()
    result = cli("run", write_study(tmp_path, published(), top='catalog = "."'))
    assert result.code == 2
    assert "already holds results" in result.err


@given(st.integers(0, len(TEXT)), st.integers(0, 8), st.binary(max_size=4))
def test_any_slip_gives_a_study_or_a_refusal(tmp_path_factory, at, lost, typed):
    path = tmp_path_factory.getbasetemp() / "slip.toml"
    path.write_bytes(TEXT.encode()[:at] + typed + TEXT.encode()[at + lost :])
    try:
        assert len(load_study(str(path)).sources) == 1
    except InputError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ([], "Give either --cron"),
        (["--cron", "daily"], "--cron is 'daily'"),
        (["--interval", "inf"], "--interval is inf"),
        (["--cron", "0 3 * * *", "--timezone", "Oslo"], "--timezone is 'Oslo'"),
    ],
)
def test_a_bad_schedule_is_refused_before_a_server_starts(
    tmp_path, cli, monkeypatch, options, said
):
    monkeypatch.setattr("os.environ", dict(os.environ))  # `serve` quietens Prefect's console there
    result = cli("serve", write_study(tmp_path, published()), *options)
    assert result.code == 2
    assert said in result.err
