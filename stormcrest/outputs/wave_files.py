"""Write a design wave as netCDF or CSV, with a plot beside it."""

import io
import json
import math
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.catalog import storage
from stormcrest.core.groups.grid import Grid
from stormcrest.outputs.design_wave import LabelledWave
from stormcrest.outputs.destinations import check_not_inputs, suffix_of
from stormcrest.outputs.wave_dataset import wave_dataset

DATA_SUFFIXES = (".nc", ".csv")
PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def write_wave(labelled: LabelledWave, grid: Grid, out: str, plot: str | None) -> list[str]:
    """Write the data and the plot, each whole or not at all, and return the files' names."""
    dataset = wave_dataset(labelled.wave, grid, labelled.origin, labelled.flags)
    if suffix_of("--out", out, DATA_SUFFIXES) == ".nc":
        files = {out: _netcdf_bytes(dataset)}
    else:
        files = {out: _csv_bytes(dataset)}
        files[f"{out}-metadata.json"] = _metadata_bytes(dataset)
    if plot is not None:
        files[plot] = _plot_bytes(labelled, suffix_of("--plot", plot, PLOT_SUFFIXES))
    if labelled.root:
        check_not_inputs(labelled.root, files)
    for name, content in files.items():
        storage.write_bytes(storage.absolute(name), content)
    return [storage.public_url(name) for name in files]


def _plot_bytes(labelled: LabelledWave, suffix: str) -> bytes:
    from stormcrest.outputs.figures.wave import wave_figure

    picture = io.BytesIO()
    figure = wave_figure(labelled.wave, labelled.title, list(labelled.flags))
    figure.savefig(picture, format=suffix[1:], dpi=130)
    return picture.getvalue()


def _netcdf_bytes(wave: xr.Dataset) -> bytes:
    encoding: dict[Any, dict[str, Any]] = {name: {"_FillValue": None} for name in wave.coords}
    encoding |= {name: {"zlib": True, "complevel": 1, "shuffle": True} for name in wave.data_vars}
    return bytes(wave.to_netcdf(engine="h5netcdf", encoding=encoding))


def _csv_bytes(wave: xr.Dataset) -> bytes:
    """A row for each time, position and level. The mean shapes fill the rows with x = 0."""
    shapes = {name: wave[name].where(wave.x == 0) for name in wave if wave[name].dims == ("t",)}
    table = wave.assign(shapes).to_dataframe(dim_order=["t", "x", "z"]).reset_index()
    row_format = ",".join(["%.7g"] * table.shape[1]) + "\n"
    values = table.to_numpy() + 0.0  # turns -0 into 0
    text = io.BytesIO()
    text.write(f"{','.join(table.columns)}\n".encode())
    # Formatting many rows with one % is several times quicker than pandas' own writer.
    for rows in np.array_split(values, len(values) // 10_000 + 1):
        lines = (row_format * len(rows)) % tuple(rows.ravel().tolist())
        text.write(lines.replace("nan", "").encode())
    return text.getvalue()


def _metadata_bytes(wave: xr.Dataset) -> bytes:
    """What a CSV file has no place for: the attributes, and the meaning of each column."""
    attrs = {key: None if value == math.inf else value for key, value in wave.attrs.items()}
    columns = {name: wave[name].attrs for name in ("t", "x", "z", *wave.data_vars)}
    return json.dumps(attrs | {"columns": columns}, indent=1, ensure_ascii=False).encode()
