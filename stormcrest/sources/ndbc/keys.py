"""The keys of a source that is downloaded from NDBC."""

import os
import re
from typing import Any
from urllib.parse import urlsplit

from pydantic import BaseModel, Field, field_validator

from stormcrest.catalog import storage
from stormcrest.core.errors import InputError

DEFAULT_URL = "https://www.ndbc.noaa.gov"
URL_VARIABLE = "STORMCREST_NDBC_URL"

_GIVE_A_URL = f"Give the address of NDBC's site or of a mirror, such as {DEFAULT_URL}."


class NdbcKeys(BaseModel):
    """Which stations to download, and from where.

    Attributes:
        ndbc: The codes of stations to download from NOAA's National Data Buoy Center. Each becomes
            a site. The source then takes no `path` or `points`.
        ndbc_url: The address of NDBC's site, or of a mirror with the same layout. By default it is
            the environment variable `STORMCREST_NDBC_URL` if that is set, and otherwise
            `https://www.ndbc.noaa.gov`.
        ndbc_timeout_seconds: How long the server may be silent, in seconds, up to 3,600. One file
            may take ten times as long in all.
    """

    ndbc: tuple[str, ...] = Field(default=(), max_length=2000)
    ndbc_url: str | None = None
    ndbc_timeout_seconds: float = 30.0

    @field_validator("ndbc", mode="before")
    @classmethod
    def _parse_stations(cls, given: Any) -> Any:
        listed = given if isinstance(given, list | tuple) else [given]
        codes = [str(code).strip().upper() for code in listed]
        has_boolean = any(isinstance(code, bool) for code in listed)  # FALSE looks like a code
        if has_boolean or not all(re.fullmatch(r"[0-9A-Z]{5,7}", code) for code in codes):
            raise ValueError('Give NDBC\'s codes of the stations, as in ["46002", "46006"].')
        return tuple(dict.fromkeys(codes))

    @field_validator("ndbc_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url is not None and not _is_web_address(url):
            raise ValueError(_GIVE_A_URL)
        return url

    @field_validator("ndbc_timeout_seconds")
    @classmethod
    def _check_timeout(cls, seconds: float) -> float:
        if not 0 < seconds <= 3600:
            raise ValueError("Give the seconds to wait for the server, above 0 and up to 3600.")
        return seconds


def base_url(keys: NdbcKeys) -> str:
    """The study's address, else the environment's, else NDBC's own."""
    url = keys.ndbc_url or os.environ.get(URL_VARIABLE) or DEFAULT_URL
    if not _is_web_address(url):
        raise InputError(f"{URL_VARIABLE} is {storage.public_url(url)!r}. {_GIVE_A_URL}")
    return url.rstrip("/")


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and has_host and not re.search(r"[\s?#]", url)
