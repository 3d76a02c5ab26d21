"""The command that writes a design wave."""

import math
import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from stormcrest.cli.options import Format, FormatOption, RunOption, StudyOption, parse_numbers
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say

if TYPE_CHECKING:
    from stormcrest.outputs.design_wave import LabelledWave

_ORIGIN_COLUMNS = ("site", "method", "crest_model", "lam", "return_period")
_WAVE_COLUMNS = ("crest", "hs", "tp", "gamma", "depth", "height", "period", "crest_velocity")


def _option(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, show_default=False)


def _axis_option(name: str, what: str, default: str) -> Any:
    return Option(
        name, metavar="VALUES", help=f"{what}, as A,B,C or FIRST:LAST:STEP. By default {default}."
    )


def wave(
    out: Annotated[
        str, Option(metavar="FILE", help="The .nc or .csv file to write, as a path or a URL.")
    ],
    catalog: Annotated[
        str | None, Argument(help="The catalog's folder or URL, unless --crest is given.")
    ] = None,
    site: Annotated[
        str | None,
        Option(metavar="NAME", help="The site. It is not needed if the run has only one."),
    ] = None,
    near: Annotated[
        str | None,
        Option(metavar="LAT,LON", help="The site nearest to this position, in place of --site."),
    ] = None,
    return_period: Annotated[
        float | None,
        _option("YEARS", "The crest's return period. By default, that of the headline crest."),
    ] = None,
    crest_model: Annotated[
        str | None,
        _option("NAME", "The crest law. By default forristall-3d, or the run's only one."),
    ] = None,
    method: Annotated[
        str | None, _option("NAME", "The long-term method. By default eps, or the run's only one.")
    ] = None,
    lam: Annotated[
        float | None,
        _option("NUMBER", "The storm shape λ. By default 1, or the run's only one.", "--lambda"),
    ] = None,
    study: StudyOption = None,
    run: RunOption = None,
    crest: Annotated[
        float | None, _option("METRES", "Without a catalog: the crest, above the mean water level.")
    ] = None,
    hs: Annotated[
        float | None, _option("METRES", "Without a catalog: Hs of the sea state.")
    ] = None,
    tp: Annotated[float | None, _option("SECONDS", "Without a catalog: its peak period.")] = None,
    gamma: Annotated[
        float | None, _option("NUMBER", "Without a catalog: its JONSWAP γ. By default 3.3.")
    ] = None,
    depth: Annotated[
        float | None,
        _option(
            "METRES",
            "Without a catalog: the water depth, or inf. By default deep water, with a flag.",
        ),
    ] = None,
    t: Annotated[
        str | None, _axis_option("--t", "Seconds from the crest", "±2 peak periods")
    ] = None,
    x: Annotated[
        str | None,
        _axis_option("--x", "Metres from the crest, along its travel", "±1 peak wavelength"),
    ] = None,
    z: Annotated[
        str | None,
        _axis_option(
            "--z",
            "Metres above the mean water level",
            "from the bed, or one wavelength down, to the crest",
        ),
    ] = None,
    cut_off: Annotated[
        float | None,
        _option(
            "NUMBER",
            "The highest frequency of the free waves, from 2 to 6 peak frequencies. By default 3. "
            "Giving it keeps the second-order wave group in shallow water too.",
        ),
    ] = None,
    plot: Annotated[
        str | None,
        _option(
            "FILE", "The plot to write, as .png, .svg or .pdf. By default a .png beside --out."
        ),
    ] = None,
    no_plot: Annotated[bool, Option("--no-plot", help="Draw no plot.")] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Write the wave that has a design crest: its surface, velocities and pressure.

    Give a catalog and a site, or --crest, --hs and --tp.
    """
    from stormcrest.catalog.lookup import find_run, open_root
    from stormcrest.catalog.selection import Selection
    from stormcrest.core.groups.grid import Grid
    from stormcrest.outputs import design_wave, wave_files
    from stormcrest.outputs.view import RunView

    plot = _plot_path(out, plot, no_plot)
    axes = _parse_axis("--t", t), _parse_axis("--z", z), _parse_axis("--x", x)
    sea = {"crest": crest, "hs": hs, "tp": tp, "gamma": gamma, "depth": depth}
    choice = {
        "site": site,
        "method": method,
        "crest_model": crest_model,
        "lam": lam,
        "return_period": return_period,
    }

    if catalog is None:
        _refuse_any(
            choice | {"near": near, "study": study, "run": run}, "needs a catalog. Give one"
        )
        if missing := [f"--{name}" for name in ("crest", "hs", "tp") if sea[name] is None]:
            raise InputError(
                f"There is no {' or '.join(missing)}. Give --crest, --hs and --tp, or a catalog."
            )
        design = design_wave.wave_in_sea_state(**_given(sea), cut_off=cut_off)
    else:
        _refuse_any(sea, "comes from the catalog. Leave out the catalog to give your own")
        lists: dict[str, Any] = {name: [value] for name, value in _given(choice).items()}
        selection = Selection(**lists, near=parse_numbers("--near", near, "37.7,-122.8"))
        root = open_root(catalog)
        view = RunView(root, find_run(root, study, run, selection))
        design = design_wave.wave_from_run(view, selection, cut_off)
    files = wave_files.write_wave(design, Grid.of(design.wave, *axes), out, plot)
    _print_wave(design, files, format)


def _plot_path(out: str, plot: str | None, no_plot: bool) -> str | None:
    """Check the endings of --out and --plot, and return where the plot goes, if there is one."""
    from stormcrest.outputs import wave_files
    from stormcrest.outputs.destinations import suffix_of

    suffix = suffix_of("--out", out, wave_files.DATA_SUFFIXES)
    if no_plot:
        if plot is not None:
            raise InputError("--plot and --no-plot are both given. Leave one out.")
        return None
    if plot is None:
        plot = f"{out[: -len(suffix)]}.png"
    suffix_of("--plot", plot, wave_files.PLOT_SUFFIXES)
    return plot


def _given(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that the user set."""
    return {name: value for name, value in options.items() if value is not None}


def _refuse_any(options: Mapping[str, Any], why: str) -> None:
    """Refuse the first of these options that is given, saying `why`."""
    for name in _given(options):
        option = "--lambda" if name == "lam" else f"--{name.replace('_', '-')}"
        raise InputError(f"{option} {why}, or leave {option} out.")


def _parse_axis(option: str, text: str | None) -> list[float] | None:
    """Read a list with commas, or a range that includes its last value."""
    from stormcrest.core.groups.grid import MOST_ON_AXIS

    if text is None or ":" not in text:
        return parse_numbers(option, text, "-10,0,10; or a range, such as -20:20:0.5")
    try:
        first, last, step = map(float, text.replace("−", "-").split(":"))
        steps = (last - first) / step
    except ValueError, ZeroDivisionError:
        steps = math.nan
    if not (0 <= steps < MOST_ON_AXIS and math.isfinite(step)):
        raise InputError(
            f"{option} is {text!r}. Give FIRST:LAST:STEP, such as -20:20:0.5, with at most "
            f"{MOST_ON_AXIS:,} values."
        )
    count = math.floor(steps + 1e-9) + 1  # rounding must not lose the last value
    return [round(first + n * step, 10) + 0.0 for n in range(count)]  # + 0.0 turns -0.0 into 0.0


def _print_wave(design: LabelledWave, files: list[str], format: Format) -> None:
    """Print the wave as one row, then its warnings and the files that were written."""
    from stormcrest.catalog.selection import far_site_warnings
    from stormcrest.cli.tabulate import print_rows, say_distance
    from stormcrest.outputs.notes import SYNTHETIC_NOTE
    from stormcrest.outputs.wave_dataset import describe, reading_note

    km = design.origin.get("distance_km", math.nan)
    say_distance(km)
    for warning in far_site_warnings(km):
        say(warning)
    row = {**design.origin, **describe(design.wave), "flags": list(design.flags)}
    columns: tuple[str, ...] = (*(name for name in _ORIGIN_COLUMNS if name in row), *_WAVE_COLUMNS)
    if format != Format.TABLE:  # below a table the flags follow in full, with their advice
        columns += ("flags", "theory")
    print_rows(columns, [row], format)
    for name, text in design.flags.items():
        say(textwrap.fill(f"Warning, {name}: {text}", 100, subsequent_indent="  "))
    if "synthetic" in design.origin:
        say(SYNTHETIC_NOTE)
    if "comparison" in design.origin:
        say(textwrap.fill(design.origin["comparison"], 100))
    say(textwrap.fill(f"Theory: {design.wave.theory}. {reading_note(design.wave)}", 100))
    say(f"Wrote {', '.join(files)}.")
