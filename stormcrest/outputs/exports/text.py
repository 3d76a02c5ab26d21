"""CSV and GeoJSON, written as the rows are read."""

import codecs
import csv
import io
import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from stormcrest.outputs.exports.content import Export
from stormcrest.outputs.formatting import csv_value

_ROWS_AT_A_TIME = 5000


def csv_parts(export: Export) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # without it, Excel shows Ålesund as Ã…lesund
    rows, lines = export.rows(), [list(export.columns)]
    while lines:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(lines)
        yield text.getvalue().encode()
        lines = [list(map(csv_value, row.values())) for row in islice(rows, _ROWS_AT_A_TIME)]


def csv_metadata(export: Export) -> bytes:
    """What a CSV file has no place for."""
    return f"{_json(export.metadata, indent=1)}\n".encode()


def geojson_parts(export: Export) -> Iterator[bytes]:
    """A feature for each row, with flat properties, as GIS programs need (RFC 7946)."""
    opening = f'{{"type": "FeatureCollection",\n"stormcrest": {_json(export.metadata)},\n'
    joint = f'{opening}"features": [\n'
    for row in export.rows():
        feature = {"type": "Feature", "geometry": _point(row["lat"], row["lon"]), "properties": row}
        yield f"{joint}{_json(feature)}".encode()
        joint = ",\n"
    yield b"\n]}\n"


def _point(lat: float | None, lon: float | None) -> dict[str, Any] | None:
    if lat is None or lon is None:
        return None
    return {"type": "Point", "coordinates": [lon - 360 if lon > 180 else lon, lat]}


def _json(content: Any, indent: int | None = None) -> str:
    """With `<` escaped, a name cannot end the script of a web map that the file is pasted into."""
    return json.dumps(content, indent=indent, allow_nan=False).replace("<", "\\u003c")
