"""What to read: the keys of a `[[sources]]` table that decide the content of an archive."""

import datetime as dt
import math
import os
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from stormcrest.catalog import storage
from stormcrest.core.site import MAX_DEPTH
from stormcrest.sources.ndbc.keys import NdbcKeys
from stormcrest.sources.table_keys import TableKeys

# Said in place of pydantic's own message when one of these keys has the wrong type.
_REMEDIES = {
    "bbox": "Give four numbers, [west, south, east, north], as in bbox = [-10, 40, -5, 45].",
    "hs_units": 'Give "m", "cm", "mm" or "ft", as in hs_units = "ft".',
    "date_order": 'Give "dmy", "mdy", "ymd" or "mixed", as in date_order = "dmy".',
    "direction_convention": 'Give "from" or "to", as in direction_convention = "to".',
    "missing_values": 'Give finite numbers or texts, as in missing_values = [9.99, "ERR"].',
    "quality_control": "Give true or false, as in quality_control = false.",
    "valid_range": "Give true or false, as in valid_range = false.",
    "storage_options": "Give a table, as in storage_options = { anon = true }.",
}


class SourceUnreachable(Exception):
    """A source could not be fetched. Nothing is wrong with the study; a later try may work."""


class Place(BaseModel):
    """The keys that name and locate a site.

    Attributes:
        site: The name of the source's one site. If the files hold several stations, it says which
            to take. If they name another station, a note says so; if both names are NDBC or WMO
            codes, such as `46026` or `FPSN7`, the source is refused.
        lat: The latitude of a single series, in degrees north from −90 to 90. Give both `lat` and
            `lon`, or neither. For a grid or for altimeters, they act as one entry of `points`.
        lon: Its longitude, in degrees east from −180 to 360.
        depth: The water depth at every site of the source, in metres below mean sea level (not
            chart datum), as a positive number up to 11,000. Without it, the depth comes from
            `bathymetry`, or else from the files. If there is none, deep water is assumed and
            flagged.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    site: str | None = None
    lat: float | None = None
    lon: float | None = None
    depth: float | None = None

    @field_validator("lat", "lon", "depth", mode="before")
    @classmethod
    def _not_a_boolean(cls, value: Any) -> Any:
        if isinstance(value, bool):
            raise ValueError("Give a number.")
        return value

    @field_validator("site")
    @classmethod
    def _check_site(cls, site: str | None) -> str | None:
        if site is not None and not site.strip():
            raise ValueError("Give the site a name.")
        return site

    @field_validator("lat")
    @classmethod
    def _check_lat(cls, lat: float | None) -> float | None:
        if lat is not None and not -90 <= lat <= 90:
            raise ValueError("Give the latitude in degrees north, from -90 to 90.")
        return lat

    @field_validator("lon")
    @classmethod
    def _check_lon(cls, lon: float | None) -> float | None:
        if lon is not None and not -180 <= lon <= 360:
            raise ValueError("Give the longitude in degrees east, from -180 to 360.")
        return lon

    @field_validator("depth")
    @classmethod
    def _check_depth(cls, depth: float | None) -> float | None:
        if depth is not None and not depth > 0:
            raise ValueError("Give the water depth in metres as a positive number.")
        if depth is not None and depth > MAX_DEPTH:
            raise ValueError(f"Give the water depth in metres, at most {MAX_DEPTH:.0f}.")
        return depth

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("Give both lat and lon, or neither.")
        return self


class Point(Place):
    """A place at which to sample a grid or to collect altimeter passes.

    Attributes:
        site: The name that the site gets.
        lat: Latitude, in degrees north from −90 to 90.
        lon: Longitude, in degrees east from −180 to 360.
        depth: The water depth at this point, in metres below mean sea level, as a positive number.
    """

    site: str
    lat: float
    lon: float
    depth: float | None = None


class Source(NdbcKeys, TableKeys, Place):
    """Files that together hold the series of one site or of many.

    Attributes:
        path: The files to read, as a file, folder, glob or fsspec URL. A folder is read with its
            subfolders, but hidden files, read-me files, `.toml` files and stormcrest's catalogs are
            passed over. A source needs this or `ndbc`.
        entry: The name of the entry to read, where `path` is the YAML file of an intake catalog.
        start: The first day to use, in UTC, such as `2003-01-01`.
        end: The last day to use, in UTC. The whole of that day is included.
        bbox: Take only the sites in the box `[west, south, east, north]`, in degrees. It runs
            eastward from `west`, so it may cross the date line.
        points: Named places. Each takes the nearest wet point of a hindcast, or the altimeter
            passes around it. Give it without `site`, `lat`, `lon` and `bbox`.
        radius_km: For altimeters, how near to a point a measurement must be, in kilometres: 50 by
            default. For a hindcast, how far to look for a wet point: by default among the 64
            nearest points, up to 50 km or two grid steps.
        bathymetry: A netCDF or Zarr grid of depths, or of elevations such as GEBCO's. Each site
            takes its nearest cell. Give this or `depth`.
        hs_variable: The variable or column that holds Hs, where stormcrest finds none or several. A
            table's column can also be given by its number, from 1.
        good_flags: The values of the provider's quality flag under which Hs is used, as numbers or
            text, such as `[1, 2]`. It is needed if the file does not say what its flags mean.
        direction_convention: Whether the files' directions are those that waves come "from" or go
            "to". If neither this key nor the file says, a table's are taken as "from" and a netCDF
            file's are left out, each with a note.
        quality_control: `false` turns off the tests for spikes, flat lines and interpolated gaps.
        valid_range: `false` keeps the values outside the `valid_min` and `valid_max` that a netCDF
            file declares.
        storage_options: Options for the filesystem that holds the source's files, such as an S3
            endpoint or credentials. They are never stored.
    """

    path: tuple[str, ...] = Field(default=(), max_length=100_000)
    entry: str | None = None
    start: dt.date | None = None
    end: dt.date | None = None
    bbox: tuple[float, float, float, float] | None = None
    points: tuple[Point, ...] = Field(default=(), max_length=100_000)
    radius_km: float | None = None
    bathymetry: str | None = None
    hs_variable: str | None = None
    good_flags: tuple[str, ...] | None = Field(default=None, max_length=1000)
    direction_convention: Literal["from", "to"] | None = None
    quality_control: bool = True
    valid_range: bool = True
    storage_options: dict[str, Any] = Field(default_factory=dict, repr=False, max_length=100)

    @field_validator("path", mode="before")
    @classmethod
    def _parse_paths(cls, path: Any) -> Any:
        paths = path if isinstance(path, list | tuple) else [path]
        if not all(isinstance(each, str | os.PathLike) and str(each).strip() for each in paths):
            raise ValueError("Give a file, folder, glob or URL in quotes, or a list of them.")
        return tuple(os.fspath(each) for each in paths)

    @field_validator("start", "end", mode="wrap")
    @classmethod
    def _parse_date(cls, given: Any, parse: Callable[[Any], Any], info: ValidationInfo) -> Any:
        # pydantic would take a number for seconds since 1970.
        is_number = re.fullmatch(r"[-+\d][\d.]*", str(given))
        if not is_number:
            with suppress(ValidationError):
                return parse(given)
        is_year = re.fullmatch(r"[12]\d{3}", str(given))
        year = given if is_year else 2003
        example = f"start = {year}-01-01" if info.field_name == "start" else f"end = {year}-12-31"
        raise ValueError(f"Give a date as year-month-day, with no time, as in {example}.")

    @field_validator("points", mode="before")
    @classmethod
    def _check_points(cls, given: Any) -> Any:
        if isinstance(given, list | tuple) and all(isinstance(p, dict | Point) for p in given):
            return given
        raise ValueError(
            "Give a list of tables, even for one point, as in "
            'points = [{ site = "north", lat = 44.0, lon = -3.5 }].'
        )

    @field_validator(*_REMEDIES, mode="wrap")
    @classmethod
    def _explain_wrong_type(
        cls, given: Any, parse: Callable[[Any], Any], info: ValidationInfo
    ) -> Any:
        try:
            return parse(given)
        except ValidationError as error:
            if info.field_name != "bbox" and error.errors()[0]["type"] == "too_long":
                raise
            raise ValueError(_REMEDIES[str(info.field_name)]) from None

    @field_validator("bbox")
    @classmethod
    def _check_bbox(cls, bbox: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if bbox is not None:
            west, south, east, north = bbox
            if not (-90 <= south <= north <= 90 and -180 <= west <= 360 and -180 <= east <= 360):
                raise ValueError(
                    "Give [west, south, east, north] in degrees, with south not above north."
                )
        return bbox

    @field_validator("radius_km")
    @classmethod
    def _check_radius(cls, radius: float | None) -> float | None:
        if radius is not None and not 0 < radius < math.inf:
            raise ValueError("Give the radius in kilometres as a positive number.")
        return radius

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if not self.path and not self.ndbc:
            raise ValueError("Give path: a file, folder, glob or URL, or a list of them.")
        if self.ndbc and (self.path or self.points):
            raise ValueError("Give ndbc a source of its own, without path or points.")
        if self.entry is not None and len(self.path) != 1:
            raise ValueError("With entry, give one intake catalog's YAML file as path.")
        if self.entry is None and any(path.endswith((".yaml", ".yml")) for path in self.path):
            raise ValueError('Give entry, the name of one in the catalog, as in entry = "waves".')
        if len(self.ndbc) > 1 and (self.site or self.lat is not None):
            raise ValueError("Give site, lat and lon only with a single station in ndbc.")
        if self.start and self.end and self.start > self.end:
            raise ValueError("Give a start that is not after the end.")
        if self.points and (self.bbox or self.lat is not None or self.site):
            raise ValueError("Give points without site, lat, lon or bbox: each point has its own.")
        if self.depth is not None and self.bathymetry:
            raise ValueError("Give depth or bathymetry, not both.")
        if len({point.site for point in self.points}) < len(self.points):
            raise ValueError("Give each of the points a site name of its own.")
        return self

    @property
    def label(self) -> str:
        """How a message names the source."""
        paths = [storage.public_url(path) for path in self.path]
        paths = paths or [f"NDBC {station}" for station in self.ndbc]
        return paths[0] + (f" with {len(paths) - 1} more" if len(paths) > 1 else "")

    def covers(self, seconds: Any) -> Any:
        """Which times, in seconds since 1970, lie from `start` to the end of the day `end`."""
        epoch = dt.date(1970, 1, 1)
        first_day = ((self.start or dt.date.min) - epoch).days
        last_day = ((self.end or dt.date.max) - epoch).days
        return (seconds >= 86_400 * first_day) & (seconds < 86_400 * (last_day + 1))

    def resolved(self, base: str) -> Self:
        """This source with its relative paths starting at the folder or URL `base`."""
        paths = tuple(storage.absolute(path, base) for path in self.path)
        bathymetry = self.bathymetry and storage.absolute(self.bathymetry, base)
        return self.model_copy(update={"path": paths, "bathymetry": bathymetry})
