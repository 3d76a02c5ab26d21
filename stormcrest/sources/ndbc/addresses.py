"""Where NDBC keeps a station's files, below its base URL."""

import datetime as dt
from collections.abc import Collection

INDEX = "data/historical/stdmet/"  # the folder of the yearly files, which can be listed
STATION_LISTS = ("activestations.xml", "metadata/stationmetadata.xml")

FIRST_YEAR = 1970
REALTIME_DAYS = 45
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def station_page(station: str) -> str:
    """The web page that gives the station's water depth and position."""
    return f"station_page.php?station={station.lower()}"


def yearly(station: str, suffix: str) -> str:
    """A year's file. `suffix` is like h1999, or b1999 for a second file of that year."""
    return f"{INDEX}{station.lower()}{suffix}.txt.gz"


def monthly(station: str, years: Collection[int], today: dt.date) -> list[list[str]]:
    """For each month of `years` up to today, the names that its file may have, the best first."""
    months = []
    for year in sorted(years):
        last_month = 12 if year < today.year else today.month
        for month in range(1, last_month + 1):
            stem = f"data/stdmet/{_MONTHS[month - 1]}/{station.lower()}"
            names = [f"{stem}{month:x}{year}.txt.gz"]  # October to December are a, b and c
            if month >= 10:
                names.append(f"{stem}{month}{year}.txt.gz")
            # The latest month has no date in its name until it is finished.
            months_ago = 12 * (today.year - year) + today.month - month
            if months_ago < 12:
                names.append(f"{stem}.txt")
            months.append(names)
    return months


def realtime(station: str) -> str:
    """The file of the last `REALTIME_DAYS` days."""
    return f"data/realtime2/{station.upper()}.txt"
