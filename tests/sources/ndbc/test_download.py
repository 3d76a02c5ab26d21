import datetime as dt
import gzip
import pickle

import pytest
from pydantic import ValidationError

from stormcrest.catalog import archive
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace, map_here
from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.merging import file_cache
from stormcrest.sources.ndbc import web
from stormcrest.sources.ndbc.download import download
from stormcrest.sources.ndbc.keys import URL_VARIABLE
from stormcrest.sources.source import Source, SourceUnreachable
from tests.ndbc_server import INDEX, packed, serving, station_page, synthetic_file
from tests.services import moto_bucket
from tests.validation.references.computed import figures

YEARLY = f"{INDEX}46026h2001.txt.gz"
REALTIME = "/data/realtime2/46026.txt"
PAGE = "/station_page.php?station=46026"
PAST = {"start": dt.date(2000, 1, 1), "end": dt.date(2002, 6, 1)}


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    waited = []
    monkeypatch.setattr(web, "sleep", waited.append)
    return waited


@pytest.fixture(autouse=True)
def site(monkeypatch):
    with serving() as site:
        monkeypatch.setenv(URL_VARIABLE, site.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        site.files[f"{INDEX}46026h2000.txt.gz"] = packed(synthetic_file(2000, 6))
        site.files[YEARLY] = packed(synthetic_file(2001, 6))
        site.files[PAGE] = station_page("46026")
        yield site


@pytest.fixture
def fetch(tmp_path):
    def call(today=dt.date(2002, 2, 10), force=False, **keys):
        source = Source(**{"ndbc": "46026"} | keys)
        return download(source, Root(str(tmp_path)), force=force, today=today)

    return call


def addresses(downloaded, site):
    return [file.url.removeprefix(site.url) for file in downloaded.files]


def copies(folder):
    return {path.read_bytes() for path in folder.rglob("copies/*")}


def ingest(root, options=None, known=(), **keys):
    """The archive, and the names of the files that had to be read for it."""
    read = []

    def on_workers(function, items):
        read.extend(item.name for item in items if hasattr(item, "fingerprint"))
        if getattr(function, "func", None) is file_cache.read_again:
            read.extend(file.name for file, _ in items)
        return map_here(*pickle.loads(pickle.dumps((function, items))))

    source = Source(**{"ndbc": "46026"} | keys)
    workspace = Workspace(Root(str(root), options), on_workers)
    return ingest_source(source, workspace, known), read


def test_real_stations_with_position_and_depth(site, real_data, tmp_path):
    ndbc = real_data / "buoy/ndbc"
    site.files = {INDEX + path.name: path.read_bytes() for path in ndbc.glob("stdmet/46026/*")}
    for name, address in {
        "metadata/activestations.xml.gz": "/activestations.xml",
        "realtime2/44013.txt.gz": "/data/realtime2/44013.txt",
    }.items():
        site.files[address] = gzip.decompress((ndbc / name).read_bytes())
    site.files[PAGE] = station_page("46026")
    site.faults[YEARLY] = ["cut", "error page", 503]
    ingested, _ = ingest(tmp_path, ndbc=["46026", 44013], quality_control=False)

    url = str(tmp_path / ingested.path)
    boston, san_francisco = archive.read_sites(url)
    assert (san_francisco.lat, san_francisco.lon, san_francisco.depth) == (37.754, -122.839, 52.1)
    assert (boston.name, round(boston.lat, 1)) == ("44013", 42.3)
    assert "NDBC gives no water depth for 44013. Set depth or bathymetry." in ingested.notes
    hs = next(archive.read_records(url, 1, 2)).hs
    assert (hs > 0).sum() == figures("46026")[0]
    assert hs[hs > 0].mean() == pytest.approx(figures("46026")[1], abs=5e-4)
    assert f"{site.url}{YEARLY}" in [each["url"] for each in ingested.inputs]


def test_a_retired_station_takes_its_last_position(site, real_data, fetch):
    site.files["/activestations.xml"] = b"<stations></stations>"
    history = real_data / "buoy/ndbc/metadata/stationmetadata.xml.gz"
    site.files["/metadata/stationmetadata.xml"] = gzip.decompress(history.read_bytes())
    assert fetch().files[0].place.lat == 37.754


@pytest.mark.parametrize("missing_is_200", [False, True])
@pytest.mark.parametrize("has_index", [True, False])
def test_early_in_a_year_last_year_exists_only_as_months(site, fetch, has_index, missing_is_200):
    site.has_index, site.missing_is_200 = has_index, missing_is_200
    more = {
        f"{INDEX}46026b2001.txt.gz": packed(synthetic_file(2001, 9)),
        "/data/stdmet/Jan/4602612002.txt.gz": packed(synthetic_file(2002, 1)),
        "/data/stdmet/Oct/46026a2002.txt.gz": packed(synthetic_file(2002, 10)),
        "/data/stdmet/Nov/46026112002.txt.gz": packed(synthetic_file(2002, 11)),
        "/data/stdmet/Jan/46026.txt": synthetic_file(2003, 1),
        REALTIME: synthetic_file(2003, 2),
    }
    site.files |= more | {f"{INDEX}46027h2001.txt.gz": site.files[YEARLY]}
    found = fetch(today=dt.date(2003, 2, 10))
    assert addresses(found, site) == [f"{INDEX}46026h2000.txt.gz", YEARLY, *more]
    assert (found.files[0].place.lat, found.files[0].place.lon) == (37.75, -122.838)

    site.files[f"{INDEX}46026h2002.txt.gz"] = packed(synthetic_file(2002, 1))
    assert not any(
        "2002" in a and "h2002" not in a for a in addresses(fetch(dt.date(2003, 3, 1)), site)
    )


def test_only_what_the_study_needs_is_asked_for(site, fetch):
    fetch(
        dt.date(2010, 1, 1),
        start=dt.date(2001, 1, 1),
        end=dt.date(2001, 7, 1),
        lat=1,
        lon=2,
        depth=3,
    )
    assert [path for path, _ in site.log] == [INDEX, YEARLY]


@pytest.mark.parametrize("validator", ["ETag", "Last-Modified", None])
def test_only_changed_files_are_sent_and_read_again(site, tmp_path, validator):
    site.validator = validator
    first, read = ingest(tmp_path, **PAST)
    assert len(read) == len(site.sent()) == 2

    again, read = ingest(tmp_path, **PAST, ndbc_timeout_seconds=20)
    assert (again.key, again.reused, read) == (first.key, True, [])
    assert len(site.sent()) == (0 if validator else 2)

    site.files[YEARLY] = packed(synthetic_file(2001, 6, days=3))
    changed, read = ingest(tmp_path, known=[again], **PAST)
    assert read == ["46026h2001.txt.gz"]
    assert changed.counts["samples"] == first.counts["samples"] + 24
    assert changed.work and all((tmp_path / path).exists() for path in changed.work)


FAULTS = ["cut", "cut unannounced", "corrupt", "error page", "empty", "hang up", 500, 403, 304]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("path", [YEARLY, REALTIME])
def test_a_bad_answer_is_never_kept(site, fetch, tmp_path, path, fault):
    site.files[REALTIME] = synthetic_file(2002, 2)
    site.faults[path] = [fault] * 7
    with pytest.raises(SourceUnreachable, match=f"{path} could not be fetched in 4 tries"):
        fetch(start=dt.date(2001, 1, 1))
    assert copies(tmp_path) <= {*site.files.values(), site.content(INDEX)}
    assert path in addresses(fetch(start=dt.date(2001, 1, 1)), site)  # at the fourth try
    assert site.files[path] in copies(tmp_path)


@pytest.mark.parametrize("fault", ["silence", "drip"])
def test_a_stalled_server_times_out(site, fetch, monkeypatch, fault):
    monkeypatch.setattr(web, "PAUSES_SECONDS", ())
    site.faults[INDEX] = [fault]
    with pytest.raises(SourceUnreachable, match="did not answer in time"):
        fetch(ndbc_timeout_seconds=0.1)


def test_pauses_grow_and_heed_the_server(site, fetch, pauses):
    site.faults[YEARLY] = [503, 429, 503]
    fetch()
    assert pauses == [0.5, 7, 5]


@pytest.mark.parametrize(
    ("retry_after", "date", "pause"),
    [
        ("Sun, 06 Nov 1994 08:49:37 GMT", "Sun, 06 Nov 1994 08:49:25 GMT", 12),
        ("Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:25 1994", 12),
        ("Sun, 06 Nov 1994 08:49:37 GMT", None, 0),
        ("Fri, 31 Dec 2100 23:59:59 GMT", None, 60),
        ("soon", None, 0.5),
    ],
)
def test_a_pause_may_be_asked_for_by_a_date(site, fetch, pauses, retry_after, date, pause):
    site.faults[YEARLY] = [{"Retry-After": retry_after, "Date": date}]
    fetch()
    assert pauses == [pause]


def test_an_answer_past_the_limit_is_refused(site, fetch, monkeypatch):
    monkeypatch.setattr(limits, "DOWNLOAD_BYTES", limits.MB)
    site.faults[YEARLY] = ["bomb"] * 4
    with pytest.raises(SourceUnreachable, match="unpacks to over 1 MB"):
        fetch()
    site.files[YEARLY] = bytes(2 * limits.MB)
    with pytest.raises(SourceUnreachable, match="is over 1 MB"):
        fetch()


@pytest.mark.parametrize("fault", ["cut unannounced", "error page", 403])
def test_a_bad_list_of_files_loses_no_year(site, fetch, fault):
    site.faults[INDEX] = [fault] * 4
    assert len(fetch(dt.date(2005, 1, 1), **PAST).files) == 2


def test_a_failing_station_page_does_not_become_deep_water(site, fetch):
    site.faults[PAGE] = ["error page"] * 4
    with pytest.raises(SourceUnreachable, match="With depth, lat and lon it is not needed"):
        fetch()
    site.files[PAGE] = station_page("46026", "4,023 m")
    assert fetch().files[0].place.depth == 4023


def test_a_file_that_vanishes_is_reported(site, fetch):
    site.faults[YEARLY] = ["no such file"]
    assert "46026 may lack 2001" in fetch().notes[0]
    fetch()
    del site.files[f"{INDEX}46026h2000.txt.gz"]
    found = fetch()
    assert len(found.files) == 2
    assert "the earlier copy is used" in found.notes[0]


def test_a_damaged_cache_mends_itself_and_force_fetches_all(site, fetch, tmp_path):
    first, second = fetch().files
    next(tmp_path.rglob(first.fingerprint)).write_bytes(b"rot")
    next(tmp_path.rglob("*h2001*.json")).write_text("{")
    site.sent()
    assert fetch().files == [first, second]
    assert len(site.sent()) == 2
    assert b"rot" not in copies(tmp_path)
    fetch(force=True)
    assert len(site.sent()) == 2


def test_a_server_that_is_down_is_unreachable_and_the_study_outranks_the_environment(fetch):
    with serving() as closed:
        url = closed.url.replace("//", "//user:made-up@")
    with pytest.raises(SourceUnreachable, match=closed.url) as raised:
        fetch(ndbc_url=url)
    assert "made-up" not in str(raised.value)


def test_an_unknown_station_is_bad_input(fetch):
    with pytest.raises(InputError, match=r"no standard meteorological file for the station 99999"):
        fetch(ndbc=["46026", "99999"])


def test_the_catalog_may_be_on_s3(site):
    with moto_bucket() as (url, options):
        first, _ = ingest(url, options, **PAST)
        site.sent()
        again, read = ingest(url, options, **PAST)
        assert (first.counts["samples"], again.reused, read, site.sent()) == (96, True, [], [])
        assert archive.read_sites(f"{url}/{again.path}", options)[0].depth == 52.1


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"ndbc": ["../etc"]}, "codes of the stations"),
        ({"ndbc": "46026", "path": "a.txt"}, "a source of its own"),
        ({"ndbc": ["46026", "46027"], "site": "a"}, "a single station"),
        ({"ndbc": "46026", "ndbc_url": "mirror/ndbc"}, "address of NDBC's site"),
        ({"ndbc": "46026", "ndbc_timeout_seconds": 0}, "seconds to wait"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(ValidationError, match=message):
        Source(**keys)
