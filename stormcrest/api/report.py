"""`stormcrest.report`: a run as one HTML file."""

import os
from collections.abc import Sequence

from stormcrest.api.catalog import CatalogLike, open_view
from stormcrest.catalog import storage
from stormcrest.outputs.destinations import check_not_inputs, suffix_of
from stormcrest.outputs.report.build import SUFFIXES, draw_report


def report(
    catalog: CatalogLike,
    out: str | os.PathLike[str],
    *,
    study: str | None = None,
    run: str | None = None,
    site: str | Sequence[str] = (),
) -> None:
    """Write a run's report, as one HTML file that works offline.

    Args:
        catalog: A catalog from `open_catalog`, or its folder or URL.
        out: The .html file to write, as a path or an fsspec URL. One that exists is replaced.
        study: The study's name. It may be left out if the catalog has only one study.
        run: A run's name, or the start of it. By default, the study's latest run.
        site: Names of sites to show in detail, besides a region's highest and most doubtful.
    """
    out = os.fspath(out)
    suffix_of("out", out, SUFFIXES)
    view = open_view(catalog, study, run)
    check_not_inputs(view.root, [out])
    names = [site] if isinstance(site, str | int) else site
    page = draw_report(view, view.positions([str(name) for name in names]))
    storage.write_bytes(storage.absolute(out), page)
