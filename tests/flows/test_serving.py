import datetime as dt

import pytest

from stormcrest.flows.schedule import _schedule

MONTHLY = ("0 3 1 * *", None, "Europe/Oslo")
HOURLY = (None, 3600, "UTC")


@pytest.mark.parametrize(
    ("options", "since", "now", "due"),
    [
        (MONTHLY, "2026-01-01T02:00:00Z", "2026-02-01T01:59:59Z", None),
        (MONTHLY, "2026-01-01T02:00:00Z", "2026-06-15T00:00:00Z", "2026-02-01T02:00:00Z"),
        (MONTHLY, "2026-03-20T00:00:00Z", "2026-04-01T01:30:00Z", "2026-04-01T01:00:00Z"),
        (HOURLY, "2026-01-01T02:00:07Z", "2026-01-01T02:59:00Z", None),
        (HOURLY, "2026-01-01T02:00:07Z", "2026-01-09T00:00:00Z", "2026-01-01T03:00:00Z"),
    ],
)
def test_the_first_date_that_passed_since_the_last_attempt_is_found(options, since, now, due):
    from stormcrest.flows.serving import first_missed

    time = dt.datetime.fromisoformat
    assert first_missed(_schedule(*options), time(since), time(now)) == (due and time(due))
