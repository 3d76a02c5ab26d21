import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from tests.wave_files import grid, hours, ingested, ndbc_text, save, swell

TEXT = ndbc_text(hours("2010-01-01", 200), swell(200)).encode()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "zip": lambda content: zipped(waves=content, README=b"Thank you"),
    "gzip in zip": lambda content: zipped(waves=gzip.compress(content)),
}


@pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)
def test_packing_is_known_by_content_and_checked(tmp_path, monkeypatch, pack):
    path = tmp_path / "waves.dat"
    path.write_bytes(pack(TEXT))
    assert ingested(path).counts["samples"] == 200

    path.write_bytes(pack(TEXT)[:-40])
    with pytest.raises(InputError, match=r"waves\.dat.* cut short"):
        ingested(path)

    monkeypatch.setattr(limits, "UNPACK_ALWAYS_ALLOWED", limits.MB)
    path.write_bytes(pack(bytes(4 * limits.MB)))
    with pytest.raises(InputError, match="unpacks to more than 1 MB"):
        ingested(path)


def test_a_zip_of_waves_and_weather(tmp_path):
    waves = grid(hours("2001-01-01", 5))
    weather = waves[["swh"]].rename(swh="u10")
    members = {
        "oper.nc": save(weather, tmp_path / "a.nc").read_bytes(),
        "wave.nc": save(waves, tmp_path / "b.nc").read_bytes(),
    }
    (tmp_path / "cds.zip").write_bytes(zipped(**members))
    archive = ingested(tmp_path / "cds.zip")
    assert archive.counts["samples"] == 30
    assert archive.notes == ["oper.nc in cds.zip has no wave height and was passed over."]


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (b"", "is empty"),
        (zipped(), "no data file"),
        (gzip.compress(gzip.compress(gzip.compress(TEXT))), "more than twice"),
        (b"<!DOCTYPE html><title>404</title>", "web page"),
        (b"GRIB\0\0\0\2", "cut short|GRIB"),
    ],
    ids=["empty", "empty zip", "nested", "html", "grib"],
)
def test_refusals(tmp_path, content, complaint):
    (tmp_path / "waves").write_bytes(content)
    with pytest.raises(InputError, match=complaint):
        ingested(tmp_path)


def test_text_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TEXT_BYTES", 1000)
    (tmp_path / "waves").write_bytes(TEXT)
    with pytest.raises(InputError, match="the limit for a table"):
        ingested(tmp_path)
