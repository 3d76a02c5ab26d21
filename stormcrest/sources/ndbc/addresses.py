"""Where NDBC keeps a station's files, below its base URL."""

import datetime as dt
from collections.abc import Collection

INDEX = "data/historical/stdmet/"
STATION_LISTS = ("activestations.xml", "metadata/stationmetadata.xml")

FIRST_YEAR = 1970
REALTIME_DAYS = 45
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def station_page(station: str) -> str:
    return f"station_page.php?station={station.lower()}"


def yearly(station: str, part: str) -> str:
    """`part` is h and the year, or b and the year for a second file of that year."""
    return f"{INDEX}{station.lower()}{part}.txt.gz"


def monthly(station: str, years: Collection[int], today: dt.date) -> list[list[str]]:
    """For each month of `years` up to today, the names that its file may have, the best first."""
    found = []
    for year in sorted(years):
        for month in range(1, 13 if year < today.year else today.month + 1):
            start = f"data/stdmet/{_MONTHS[month - 1]}/{station.lower()}"
            names = [
                f"{start}{code}{year}.txt.gz" for code in dict.fromkeys((f"{month:x}", str(month)))
            ]
            # The latest month has no date in its name until it is finished.
            is_recent = 12 * (today.year - year) + today.month - month < 12
            found.append(names + [f"{start}.txt"] * is_recent)
    return found


def realtime(station: str) -> str:
    return f"data/realtime2/{station.upper()}.txt"
