"""Conventions that a provider documents and its files leave unsaid, known by their headings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from stormcrest.sources.readers.table import names


@dataclass(frozen=True)
class Provider:
    """One provider's conventions. The default stands for an unknown provider, and assumes none."""

    name: str = ""
    # Headings as `names.key` gives them. A file has one from each text, which may list several.
    signature: tuple[str, ...] = ()
    # The roles of headings that mean something else here than they do elsewhere.
    roles: Mapping[str, str | None] = field(default_factory=dict)
    good_flags: tuple[str, ...] | None = None
    date_order: str | None = None
    time_zone: str | None = None
    hs_units: str | None = None
    west_positive: bool = False


PROVIDERS = (
    # Until April 2020 MEDS computed Hs and Tp again from the spectra. Since then there are only
    # the buoy's own, VWH$ and VTP$. Flags: 0 unchecked, 1 good, 5 changed, 6 acceptable.
    Provider(
        "MEDS",
        signature=("stnid qflag", "vcar vwh"),
        roles={"vwh": "fallback_hs", "vtp": "fallback_tp", "depth": "depth"},
        good_flags=("0", "1", "5", "6"),
        date_order="mdy",
        time_zone="UTC",
        hs_units="m",
        west_positive=True,
    ),
    Provider(
        "the Channel Coastal Observatory",
        signature=("flag", "hs", "dirp", "spread", "sst"),
        good_flags=("0",),
    ),
    # Flags: 0 unknown, 1 good, 9 missing.
    Provider(
        "the Marine Institute",
        signature=("stationid", "qcflag", "waveheight"),
        roles={"waveheight": "hs", "waveperiod": "tm02"},
        good_flags=("0", "1"),
    ),
    # Elsewhere WDIR is the direction of the wind.
    Provider(
        "Manly Hydraulics Laboratory",
        signature=("hsig", "tp1"),
        roles={"wdir": "peak_direction", "wdirbuoy": "peak_direction"},
    ),
)


def recognise(headings: Sequence[str]) -> Provider:
    """The first provider whose signature these headings match."""
    keys = {names.key(heading) for heading in headings}
    for provider in PROVIDERS:
        if all(keys.intersection(alternatives.split()) for alternatives in provider.signature):
            return provider
    return Provider()
