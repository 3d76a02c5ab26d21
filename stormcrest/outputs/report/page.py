"""The page itself. Jinja escapes every value, so users' text stays text."""

import base64
import calendar
import hashlib
import math
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from stormcrest.core.flags import ADVICE, FLAGS, STATUSES
from stormcrest.core.version import __version__
from stormcrest.outputs.figures import coast
from stormcrest.outputs.formatting import gravest_first, gravity, printable
from stormcrest.outputs.report.sources import credits_of, describe_sources
from stormcrest.outputs.view import RunView, SourceView, synthetic_share

_MISSING = "–"
_LONGEST_SETTING = 300
# The sentences on a flag's grade that its advice starts with.
_GRADE_OPENINGS = {ADVICE[name].removesuffix(text) for name, text in FLAGS.items()}


def render_page(
    view: RunView,
    sources: Sequence[SourceView],
    region: dict[str, Any] | None,
    sites: list[dict[str, Any]],
) -> bytes:
    """Fill the templates. `region` is from `describe_region`, and `sites` from `describe_site`."""
    run, script = view.run, _asset("report.js")
    if region:
        region["data"]["site"] = [printable(name) for name in region["data"]["site"]]
    page = _environment().get_template("report.html")
    return page.render(
        run=run,
        headline=view.headline,
        uses_lambda=view.uses_lambda,
        periods=sorted(view.axis("return_period")),
        confidence=view.confidence_label,
        auto_tail=view.uses_auto_tail(sources),
        synthetic=synthetic_share(sources),
        region=region,
        sites=sites,
        sources=describe_sources(sources),
        source_count=len(sources),
        credits=credits_of(sources),
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    ).encode()


def _asset(name: str) -> Markup:
    return Markup((files(__package__) / "templates" / name).read_text(encoding="utf-8"))


@cache
def _environment() -> Environment:
    """Jinja, with the filters and constants that the templates use."""
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        finalize=_spelled_out,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "fixed": _fixed,
        "plain": lambda value: f"{value:,.10g}",
        "share": _share,
        "advice": _advice,
        "gravity": gravity,
        "gravest_first": gravest_first,
        "setting": _setting,
    }
    environment.tests["known"] = math.isfinite
    environment.globals |= {
        "FLAGS": ADVICE,
        "STATUSES": STATUSES,
        "MONTHS": calendar.month_abbr,
        "COAST": coast.CREDIT,
        "VERSION": __version__,
    }
    return environment


def _spelled_out(value: Any) -> Any:
    """Spell out control characters, which could hide text or turn the numbers beside it around."""
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _fixed(value: float, decimals: int = 1) -> str:
    return f"{value:z,.{decimals}f}".replace("-", "−") if math.isfinite(value) else _MISSING


def _share(percent: float) -> str:
    """A cell of the scatter table: blank if it never occurred, and a dot if it rounds to 0."""
    if percent < 0.005:
        return "·" if percent else ""
    return f"{percent:.2f}"


def _advice(text: str) -> Markup:
    """A flag's advice as HTML: its grade, what is wrong in bold, and then what to do."""
    grade = next((opening for opening in _GRADE_OPENINGS if text.startswith(opening)), "")
    finding, stop, remedy = text.removeprefix(grade).partition(". ")
    marked = f"<strong>{escape(finding + stop.strip())}</strong> {escape(remedy)}"
    if grade:
        marked = f'<span class="grade">{escape(grade.strip())}</span> {marked}'
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", marked))


def _setting(value: Any) -> str:
    """A value from the manifest, on one line of bounded length."""
    if isinstance(value, dict):
        text = ", ".join(f"{key} = {_setting(v)}" for key, v in value.items() if v is not None)
    elif isinstance(value, list):
        separator = "; " if value and isinstance(value[0], dict) else ", "
        text = separator.join(map(_setting, value))
    elif isinstance(value, bool):
        text = str(value).lower()
    else:
        text = f"{value:.10g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _LONGEST_SETTING else f"{text[:_LONGEST_SETTING]}…"
