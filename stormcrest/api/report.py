"""`stormcrest.report`: a run as one HTML file."""

import os
from collections.abc import Sequence

from stormcrest.api.catalog import CatalogLike, open_view
from stormcrest.catalog import storage
from stormcrest.core.errors import InputError
from stormcrest.outputs.destinations import check_not_inputs, suffix_of
from stormcrest.outputs.report.build import SUFFIXES, draw_report, draw_site_report
from stormcrest.outputs.view import SiteView


def report(
    catalog: CatalogLike,
    out: str | os.PathLike[str],
    *,
    study: str | None = None,
    run: str | None = None,
    site: str | Sequence[str] = (),
    only: bool = False,
) -> None:
    """Write a run's report, as one HTML file that works offline.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        out: The .html file to write, as a path or an fsspec URL. One that exists is replaced.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.
        site: Names of sites to show in detail, besides a region's highest and most doubtful.
        only: Give the one `site` alone, with nothing of the run's other sites.
    """
    out = os.fspath(out)
    suffix_of("out", out, SUFFIXES)
    view = open_view(catalog, study, run)
    check_not_inputs(view.root, [out])
    names = [site] if isinstance(site, str | int) else site
    positions = view.positions([str(name) for name in names])
    if only and view.run.sites > 1 and len(positions) != 1:
        raise InputError(
            f"A report of only one site needs that site's name, and {len(positions)} were given. "
            "Give one; `stormcrest sites CATALOG` lists them."
        )
    if only:
        page = draw_site_report(SiteView(view, positions[0] if positions else 0))
    else:
        page = draw_report(view, positions)
    storage.write_bytes(storage.absolute(out), page)
