"""What a report or an export must not tell: its author's folders, and of one site, any other."""

import json

import openpyxl
import pytest
import xarray as xr

import stormcrest
from stormcrest.outputs import provenance
from tests.reports import PRIVATE_FOLDER

pytestmark = pytest.mark.xdist_group("design basis")
SUFFIXES = [".csv", ".xlsx", ".geojson", ".nc"]
OF_RIVAL = ("Rival", "rivals-buoy", "11.4321", "88.8765", "is synthetic", "Synthetic")
OF_NEXTDOOR = ("Nextdoor", "50.0123", "50.00N_18.00W")


def text_in(folder):
    """All that the files of a folder hold, unpacked."""
    texts = []
    for path in folder.iterdir():
        if path.suffix == ".xlsx":
            texts += [str(list(sheet.values)) for sheet in openpyxl.load_workbook(path)]
        elif path.suffix == ".nc":
            texts.append(str(xr.load_dataset(path, decode_timedelta=False).to_dict()))
        else:
            texts.append(path.read_bytes().decode(errors="replace"))
    assert texts
    return "\n".join(texts)


def folders_in(text, catalog):
    names = [PRIVATE_FOLDER, str(catalog.root).split("/")[-3]]
    assert all(name in str(catalog.manifest(study="basis").sources) for name in names)
    return [name for name in names if f"{name}/" in text or PRIVATE_FOLDER in text]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_export_names_files_but_no_folder(basis, tmp_path, suffix):
    basis.export(tmp_path / f"out{suffix}", study="basis", extra="source", return_period=50)
    text = text_in(tmp_path)
    assert folders_in(text, basis) == []
    assert all(name in text for name in ("own.csv", "2003.nc", *OF_RIVAL[:5], *OF_NEXTDOOR))


def test_a_report_names_files_but_no_folder(basis, tmp_path):
    stormcrest.report(basis, tmp_path / "report.html", study="basis")
    text = text_in(tmp_path)
    assert folders_in(text, basis) == []
    assert all(name in text for name in ("own.csv", "2003.nc", "Total level (m)", *OF_RIVAL[:4]))


@pytest.mark.parametrize("suffix", [".csv", ".nc"])
def test_a_design_wave_names_no_folder_and_no_other_site(basis, tmp_path, cli, suffix):
    place = ("--study", "basis", "--site", "Platform", "--t", "0", "--x", "0", "--z", "0")
    files = ("--out", tmp_path / f"wave{suffix}", "--plot", tmp_path / "wave.svg")
    assert cli("wave", basis.root, *place, *files).code == 0
    text = text_in(tmp_path)
    assert (folders_in(text, basis), "Rival" in text, "Platform" in text) == ([], False, True)


def test_the_report_of_one_site_tells_of_no_other(basis, platform_report):
    text = text_in(platform_report.parent)
    assert [word for word in (*OF_RIVAL, *OF_NEXTDOOR, "Lease", "2003.nc") if word in text] == []
    assert folders_in(text, basis) == []
    assert all(word in text for word in ("own.csv", "Own Survey", "1 site ·"))


@pytest.mark.parametrize("suffix", [*SUFFIXES, ".html"])
def test_a_site_tells_nothing_of_its_neighbour_or_of_its_lender(basis, tmp_path, cli, suffix):
    command = ("report", "--only") if suffix == ".html" else ("query",)
    chosen = ("--study", "basis", "--site", "Lease", "--out", tmp_path / f"out{suffix}")
    assert cli(*command, basis.root, *chosen).code == 0
    text = text_in(tmp_path)
    others = (*OF_RIVAL, *OF_NEXTDOOR, "Platform", "own.csv", "Own Survey", "tide_amplitude")
    assert [word for word in others if word in text] == []
    assert all(word in text for word in (provenance.ANOTHER_SITE, provenance.LEFT_OUT_NOTE))


def test_a_cell_of_a_grid_keeps_the_grids_files(basis, tmp_path):
    basis.export(tmp_path / "out.csv", study="basis", site="50.00N_19.00W")
    (run,) = json.loads((tmp_path / "out.csv-metadata.json").read_text())["runs"]
    (source,) = run["sources"]
    assert [each["url"] for each in source["archive"]["inputs"]] == [
        "2001.nc",
        "2002.nc",
        "2003.nc",
    ]


@pytest.mark.parametrize("sites", [(), ("Lease", "Rival")])
def test_only_needs_one_site(basis, tmp_path, sites):
    with pytest.raises(stormcrest.InputError, match="needs that site's name"):
        stormcrest.report(basis, tmp_path / "out.html", study="basis", site=sites, only=True)
    assert not list(tmp_path.iterdir())


def source_with(files, notes=(), **settings):
    inputs = [{"url": url} for url in files]
    archive = {"inputs": inputs, "notes": list(notes), "counts": {"samples": 9}}
    return {"settings": settings, "options": {}, "archive": archive, "calibration": None}


@pytest.mark.parametrize(
    "folder",
    ["/home/ann/big bid.v2/", "C:\\Users\\ann\\big bid\\", "file:///ann/", "\\\\nas\\ann\\"],
)
def test_folders_of_any_system_go_and_addresses_stay(folder):
    address = "https://example.org/home/ann/b.nc"
    notes = [f"{folder}a.nc is in m/s, as is {address}."]
    source = source_with(
        [f"{folder}a.nc", address], notes, path=[folder, f"{folder}*.nc"], bathymetry=f"{folder}bed"
    )
    source["options"] = {"water_level": {"path": f"{folder}tide.nc"}}
    source["water_level_files"] = {f"{folder}tide.nc": "0a"}
    shown = provenance.without_folders(source)
    assert shown["settings"] == {"path": [provenance.A_FOLDER, "*.nc"], "bathymetry": "bed"}
    assert shown["archive"]["inputs"] == [{"url": "a.nc"}, {"url": address}]
    assert shown["archive"]["notes"] == [f"a.nc is in m/s, as is {address}."]
    assert shown["options"] == {"water_level": {"path": "tide.nc"}}
    assert shown["water_level_files"] == [{"url": "tide.nc", "sha256": "0a"}]


def test_of_a_source_with_several_stations_only_the_sites_own_files_and_notes_stay():
    files = ["46026h1999.txt", "46012h1999.txt", "unknown.txt"]
    notes = ["46026: a spike.", "46012: a spike.", "Hs is taken as metres.", "460: a spike."]
    source = source_with(files, notes, ndbc=["46012", "46026"], bbox=[1, 2, 3, 4])
    source["calibration"] = {"slope": 1.1, "to": "460", "at": "46026"}
    alone = provenance.of_one_site(source, "46026", ["46012"], ["46012", "460"])
    assert alone["settings"] == {"ndbc": ["46026"]}
    assert alone["archive"]["inputs"] == [{"url": files[0]}]
    assert alone["archive"]["notes"] == [notes[0], notes[2], provenance.LEFT_OUT_NOTE]
    assert alone["calibration"] == {"slope": 1.1, "to": provenance.ANOTHER_SITE, "at": "46026"}
    assert alone["archive"]["counts"] == {}
