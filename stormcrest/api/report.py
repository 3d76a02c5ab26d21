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
    """Write a run's report to the HTML file `out`. `site` names more sites to show in detail."""
    suffix_of("out", out := os.fspath(out), SUFFIXES)
    results = open_view(catalog, study, run)
    check_not_inputs(results.root, [out])
    names = [site] if isinstance(site, str | int) else site
    page = draw_report(results, results.positions([str(name) for name in names]))
    storage.write_bytes(storage.absolute(out), page)
