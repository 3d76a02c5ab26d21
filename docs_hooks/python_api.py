"""The Python API, as instructions to mkdocstrings, which reads the docstrings."""

import pkgutil

from stormcrest.api.catalog import Catalog
from stormcrest.core.heights.crossings import Exceedance, Waves
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState

# The classes that users get from functions. Public are the fields that a class's docstring
# describes, and the methods and properties listed here. tests/surface.py holds them to that.
PUBLIC_MEMBERS: dict[type, tuple[str, ...]] = {
    Catalog: ("query", "export", "sites", "runs", "table", "series", "manifest"),
    SeaState: ("steepness", "ursell"),
    Parameters: (),
    Waves: ("significant_height",),
    Exceedance: (),
    Spectrum: (
        *("jonswap", "pierson_moskowitz", "measured"),
        *("hs", "sigma", "tp", "tm01", "tm02", "te", "bandwidth", "psi_star", "t_star"),
        *("moment", "autocovariance", "envelope"),
    ),
}


def entries(level: str, *names: str) -> str:
    """The entry of each name, under a heading of this level.

    A name is a path below stormcrest, one of PUBLIC_MEMBERS, or `module.*` for all of a module.
    """
    classes = {kind.__name__: kind for kind in PUBLIC_MEMBERS}
    blocks = []
    for name in names:
        if name in classes:
            kind = classes[name]
            path = f"{kind.__module__}.{name}"
            blocks.append(_block(path, name, level, PUBLIC_MEMBERS[kind]))
        elif name.endswith(".*"):
            module = name.removesuffix(".*")
            public = pkgutil.resolve_name(f"stormcrest.{module}").__all__
            blocks.append(entries(level, *(f"{module}.{each}" for each in public)))
        else:
            blocks.append(_block(f"stormcrest.{name}", f"stormcrest.{name}", level))
    return "\n\n".join(blocks)


def _block(path: str, heading: str, level: str, members: tuple[str, ...] = ()) -> str:
    options = {
        "heading": heading,
        "toc_label": heading.rpartition(".")[2],
        "heading_level": level,
        "members": f"[{', '.join(members)}]",
    }
    return f"::: {path}\n    options:\n" + "\n".join(f"      {k}: {v}" for k, v in options.items())
