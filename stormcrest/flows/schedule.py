"""`stormcrest serve`: its schedule, which is checked before Prefect starts."""

import datetime as dt
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from stormcrest.core.errors import InputError
from stormcrest.flows.console import say
from stormcrest.flows.server import prefect_api, set_prefect_defaults
from stormcrest.flows.study import Study

if TYPE_CHECKING:
    from prefect.schedules import Schedule

# Intervals count from here, so that a restart does not move the due dates.
_ANCHOR = dt.datetime(2000, 1, 1, tzinfo=dt.UTC)


def serve_study(
    study: Study, parameters: dict[str, object], cron: str | None, interval: float | None, zone: str
) -> None:
    """Run a study's flow by `cron` in the time `zone`, or every `interval` s, until stopped."""
    set_prefect_defaults(quiet=True)
    schedule = _schedule(cron, interval, zone)
    with prefect_api(for_schedules=True) as url:
        from stormcrest.flows.serving import serve

        when = f"every {interval:g} s" if interval else f'at "{cron}" ({zone})'
        say(f"Serving {study.name} {when}. Prefect is at {url.removesuffix('/api')}")
        say("Ctrl-C stops it.")
        serve(study, parameters, schedule)


def _schedule(cron: str | None, interval: float | None, zone: str) -> Schedule:
    """Check the options that say when to run, and make Prefect's schedule of them."""
    if (cron is None) == (interval is None):
        raise InputError('Give either --cron, such as "0 3 * * *" for 03:00 daily, or --interval.')
    try:
        ZoneInfo(zone)
    except ZoneInfoNotFoundError, ValueError, OSError:
        raise InputError(f"--timezone is {zone!r}. Give a name such as Europe/Oslo.") from None
    from prefect.schedules import Cron, Interval

    if interval:
        try:
            return Interval(dt.timedelta(seconds=interval), anchor_date=_ANCHOR)
        except ValueError, OverflowError:
            raise InputError(f"--interval is {interval:g}. Give seconds, such as 3600.") from None
    try:
        return Cron(cron or "", timezone=zone)
    except ValueError:
        raise InputError(
            f"--cron is {cron!r}. Give minute, hour, day, month and weekday, "
            'such as "0 3 * * *" for 03:00 daily.'
        ) from None
