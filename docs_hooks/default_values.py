"""An extension of Griffe, mkdocstrings' parser: show `gamma=3.3`, not `gamma=MEAN_GAMMA`."""

import pkgutil
from typing import Any

import griffe


class DefaultValues(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        if not func.path.startswith(("stormcrest.api.", "stormcrest.core.seastate.")):
            return
        for parameter in func.parameters:
            if isinstance(parameter.default, griffe.ExprName):
                constant = f"{func.module.path}:{parameter.default.name}"
                parameter.default = repr(pkgutil.resolve_name(constant))
