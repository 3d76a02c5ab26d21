"""Keeps credentials out of messages, which end up in logs and in Prefect's database."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

from stormcrest.catalog.storage import public_url
from stormcrest.core.errors import InputError

_SECRET_NAME = re.compile(r"(?i)key|secret|token|pass|pwd|credential|auth|sas|cookie|connection")
_SECRET_VARIABLE = re.compile(r"(AWS|AZURE|GOOGLE|FSSPEC)_.*(KEY|SECRET|TOKEN|PASS|CONNECTION).*")
# Masking a shorter value would garble ordinary words.
_SHORTEST = 4


def find_secrets(document: Any) -> tuple[str, ...]:
    """The credentials in a study file's content and in the environment, longest first."""
    found = {value for name, value in os.environ.items() if _SECRET_VARIABLE.fullmatch(name)}
    found.update(_secrets_in(document, is_secret=False))
    return tuple(sorted((each for each in found if len(each) >= _SHORTEST), key=len, reverse=True))


def scrub(text: str, secrets: tuple[str, ...] = ()) -> str:
    """`text` with these secrets masked, and with the credentials taken out of its URLs."""
    text = public_url(text)
    for secret in secrets:
        text = text.replace(secret, "***")
    return text


def refuse_credentials(what: str, url: str | None) -> None:
    """Refuse credentials in a URL that Prefect will store as a flow's parameter."""
    if url and "://" in url and public_url(url) != url:
        raise InputError(
            f"{what} {public_url(url)} has credentials in its URL, which Prefect would store. "
            "Give them in the environment, or under storage_options in the study file."
        )


def _secrets_in(value: Any, is_secret: bool) -> Iterator[str]:
    """The credentials in a TOML value. All text under a key with a telling name is one."""
    if isinstance(value, Mapping):
        for name, each in value.items():
            if name == "notify":  # a webhook's URL, as `scrub` will meet it
                yield from map(public_url, re.findall(r"\w+://[^\s'\"]+", str(each)))
            is_malformed = name == "storage_options" and not isinstance(each, Mapping)
            yield from _secrets_in(
                each, is_secret or is_malformed or bool(_SECRET_NAME.search(name))
            )
    elif isinstance(value, list):
        for each in value:
            yield from _secrets_in(each, is_secret)
    elif isinstance(value, str) and is_secret:
        yield value
    elif isinstance(value, str):
        yield from re.findall(r"://[^/\s:]*:([^/\s]+)@", value)  # a URL's password
