"""GeoJSON (RFC 7946), written as the rows are read."""

from collections.abc import Iterator
from typing import Any

from stormcrest.outputs.exports.content import Export
from stormcrest.outputs.formatting import json_text


def encode_geojson(export: Export) -> Iterator[bytes]:
    """A point feature for each row, with flat properties, as GIS programs need."""
    yield f'{{"type": "FeatureCollection",\n"stormcrest": {json_text(export.metadata)},\n'.encode()
    yield b'"features": [\n'
    separator = ""
    for row in export.rows():
        feature = {"type": "Feature", "geometry": _point(row["lat"], row["lon"]), "properties": row}
        yield f"{separator}{json_text(feature)}".encode()
        separator = ",\n"
    yield b"\n]}\n"


def _point(lat: float | None, lon: float | None) -> dict[str, Any] | None:
    if lat is None or lon is None:
        return None
    return {"type": "Point", "coordinates": [lon - 360 if lon > 180 else lon, lat]}


FILES = {"": encode_geojson}
