"""A study with every awkward kind of site, and a way to read a report without a browser."""

import base64
import json
import re
from html.parser import HTMLParser

import numpy as np

from stormcrest.core.synthetic import synthetic_hs
from tests import studies

HEADLINE = {"return_period": 10000, "lam": 1, "crest_model": "forristall-3d"}
HOSTILE = (
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(2)>',
    "=1+1",
    "../x",
    "{env(HOME)} {{ 7*7 }}",
    "Ålesund",
    r"$\nosuch$ it's",
)
BUOY = HOSTILE[0]
PRIVATE_FOLDER = "Ann Author tenders"
GAP = np.array(["2002-03-01", "2002-05-01"], "datetime64[s]")
PEAK_TIME, PEAK = np.datetime64("2003-01-10T12:00:00"), 16.0


def write_series(path, days=1500, step=3):
    """A synthetic record with a known gap and a known largest storm."""
    time = np.datetime64("2001-01-01T00:00:00") + 3600 * step * np.arange(24 * days // step)
    hs = synthetic_hs(np.random.default_rng(1), time.size, step)
    hs = np.maximum(hs, PEAK * (1 - np.abs((time - PEAK_TIME).astype(float)) / (40 * 3600)))
    kept = (time <= GAP[0]) | (time >= GAP[1])
    rows = (f"{stamp}Z,{height:.2f}\n" for stamp, height in zip(time[kept], hs[kept], strict=True))
    path.write_text("time,hs\n" + "".join(rows))


def series_source(file, site, more=""):
    return f'[[sources]]\npath = "{file}"\nsite = {json.dumps(site)}\n{more}\n'


def write_mixed_study(folder):
    """A buoy, a short and a sparse record, a grid, and published climates with hostile names."""
    write_series(folder / "buoy.csv")
    write_series(folder / "short.csv", days=100)
    write_series(folder / "sparse.csv", step=24)
    studies.write_grid(folder, years=range(2001, 2004))
    buoy = (
        "lat = 49.0\nlon = -17.0\ndepth = 120\ncalibration = { slope = 1.25 }\n"
        'deck = { tide = 1.5, surge = 0.5, height = 25 }\ncredit = "<b>Marine</b> & Co"'
    )
    climates = [
        studies.published(name, lat=48 + at, lon=-22) for at, name in enumerate(HOSTILE[1:-1])
    ]
    return studies.write_study(
        folder,
        series_source("buoy.csv", BUOY, buoy),
        series_source("short.csv", "short", "lat = 52.5\nlon = -11.0"),
        series_source("sparse.csv", "sparse"),
        studies.GRID + "synthetic = true\n",
        *climates,
        studies.published(HOSTILE[-1]),
        name="</title><i>sea",
    )


class Page(HTMLParser):
    """A report's visible text, its tags, its pictures by title, and its script's data."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.pictures, self._words, self.data = [], [], [], None
        self._inside = None
        self.feed(path.read_text(encoding="utf-8"))
        self.text = re.sub(r"\s+", " ", "".join(self._words))

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.append(tag)
        self._inside = attrs.get("id", "code") if tag in ("script", "style") else None
        self._words.append(" " if tag in ("td", "th", "dd") else "")
        if tag == "img":
            assert b"<svg" in base64.b64decode(attrs["src"].partition(",")[2])
            self.pictures.append(attrs["alt"])

    def handle_endtag(self, tag):
        self._inside = None

    def handle_data(self, data):
        if self._inside == "data":
            self.data = json.loads(data)
        elif self._inside is None:
            self._words.append(data)
