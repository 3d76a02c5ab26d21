"""Draw the README's picture from the demo's catalog: `make picture`."""

import io
import sys

from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image

import stormcrest
from stormcrest import plots

catalog, out = stormcrest.open_catalog(sys.argv[1]), sys.argv[2]
rows = catalog.query(return_period=10000, lam=1, crest_model="forristall-3d")
top = rows.loc[rows.crest.idxmax()]

with rc_context({"axes.titleweight": "bold", "axes.edgecolor": "#8a8f98", "font.size": 10.5}):
    figure = Figure(figsize=(13, 7), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.12, h_pad=0.1)
    upper, lower = figure.subfigures(2, height_ratios=(1.25, 1))
    region, curves, storm = upper.subplots(1, 3, width_ratios=(1.05, 1.1, 0.9))
    series, wave = lower.subplots(1, 2, width_ratios=(1.3, 1))

    plots.region(catalog, ax=region)
    region.plot(top.lon, top.lat, "o", color="#d55e00", markeredgecolor="white", markersize=9)
    titles = {
        region: "The 10,000-year crest",
        plots.curves(catalog, top.site, ax=curves): "Return periods at the marked site",
        plots.storm(catalog, top.site, ax=storm): "Its largest storm",
        plots.series(catalog, top.site, ax=series): "Its record",
        plots.design_wave(catalog, top.site, view="section", ax=wave): "Its design wave",
    }
    for axes, title in titles.items():
        axes.set_title(title, loc="left", fontsize="medium")
    wave.set_ylabel("height (m)")
    curves.set_ylabel("crest η (m)")
    figure.supxlabel("From the synthetic sea of stormcrest demo", size="small", color="#59636e")
    figure.savefig(picture := io.BytesIO(), format="png", dpi=120)

# A palette takes a third of the bytes.
palette = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
palette.save(out, optimize=True)
