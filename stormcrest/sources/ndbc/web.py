"""One request to the server, tried again until its answer is whole and is the file asked for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from time import monotonic, sleep, time

import httpx

from stormcrest.catalog import storage
from stormcrest.core.version import __version__
from stormcrest.sources import limits
from stormcrest.sources.source import SourceUnreachable

# The pause before each further try.
PAUSES_SECONDS = (0.5, 2.0, 5.0)
LONGEST_PAUSE_SECONDS = 60.0
# A server that drips bytes never times out, so a whole answer may take only this many time-outs.
_TIMEOUTS_PER_ANSWER = 10

# NDBC sends this with status 200.
_NO_SUCH_FILE = b"unable to access data file"
_ASK_IF_CHANGED = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


class BadAnswer(Exception):
    """An answer is not the file that was asked for. The message says what it is."""


class Refused(SourceUnreachable):
    """The server answers, but withholds the page or sends something else."""


Check = Callable[[bytes], None]  # raises BadAnswer


@dataclass(frozen=True)
class Answer:
    """The server's reply for a file that exists."""

    content: bytes | None  # None if it has not changed
    validators: dict[str, str]  # by which to ask, next time, whether it has


def connect(timeout_seconds: float) -> httpx.Client:
    return httpx.Client(
        timeout=timeout_seconds,
        follow_redirects=True,
        headers={
            "User-Agent": f"stormcrest/{__version__}",
            "Accept-Encoding": "identity",
        },
    )


def get(
    client: httpx.Client, url: str, check: Check, validators: Mapping[str, str]
) -> Answer | None:
    """The file at `url`, or None if the server says that there is no such file.

    With the `validators` of an earlier answer, the content is sent only if it has changed.
    """
    conditions = {_ASK_IF_CHANGED[name]: value for name, value in validators.items()}
    for pause in (*PAUSES_SECONDS, None):
        asked, failure = None, SourceUnreachable
        try:
            with client.stream("GET", url, headers=conditions) as response:
                asked = _pause_asked(response.headers)
                return _answer(response, check, bool(conditions), client.timeout.read or 0)
        except BadAnswer as error:
            cause, failure = str(error), Refused
        except httpx.TimeoutException:
            cause = "the server did not answer in time"
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = str(error).rstrip(".") or type(error).__name__
        if pause is None:  # that was the last try
            break
        sleep(pause if asked is None else min(asked, LONGEST_PAUSE_SECONDS))
    raise failure(
        storage.public_url(
            f"{url} could not be fetched in {len(PAUSES_SECONDS) + 1} tries: {cause}. "
            "Try again later; the files that did arrive are kept."
        )
    )


def _pause_asked(headers: Mapping[str, str]) -> float | None:
    """The seconds of a Retry-After header, which holds a number or a date."""
    retry_after = headers.get("retry-after", "")
    if retry_after.isdecimal():
        return float(retry_after)
    if (then := _http_time(retry_after)) is None:
        return None
    now = _http_time(headers.get("date", "")) or time()  # by the server's clock, if it tells
    return max(then - now, 0.0)


def _http_time(text: str) -> float | None:
    """A header's date in seconds since 1970, or None if it is none."""
    try:
        moment = parsedate_to_datetime(text)
    except ValueError, OverflowError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _answer(
    response: httpx.Response, check: Check, is_cached: bool, timeout: float
) -> Answer | None:
    """What one response comes to: an answer, None for no such file, or BadAnswer."""
    validators = {
        name: response.headers[name] for name in _ASK_IF_CHANGED if name in response.headers
    }
    content = _content(response, monotonic() + _TIMEOUTS_PER_ANSWER * timeout)
    if response.status_code in (404, 410):
        return None
    if response.status_code == 304 and is_cached:
        return Answer(None, validators)
    if response.status_code != 200:
        raise BadAnswer(f"the server answered with status {response.status_code}")
    if _NO_SUCH_FILE in content[:65_536].lower():
        return None
    check(content)
    return Answer(content, {name: text for name, text in validators.items() if text.isascii()})


def _content(response: httpx.Response, deadline: float) -> bytes:
    """The bytes as sent. httpx raises if they are fewer than the server announced."""
    content = bytearray()
    for block in response.iter_raw():
        content += block
        if len(content) > limits.DOWNLOAD_BYTES:
            raise BadAnswer(
                f"it is over {limits.DOWNLOAD_BYTES // limits.MB} MB, as no NDBC file is"
            )
        if monotonic() > deadline:
            raise httpx.ReadTimeout("too slow")
    return bytes(content)
