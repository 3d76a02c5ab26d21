"""Load a compiled loop from numba's cache, without first loading numba's compiler.

numba's own way imports all that it needs to compile, even if it then finds the code on disk. That
takes 0.2 s in every process. The short cut uses private parts of numba, so wherever it fails,
numba's own way is taken. A loop must not hash text, as that alone needs those imports to run.
"""

from typing import Any


def load_saved(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """The dispatcher with its saved code for these types, or None if that cannot be had."""
    try:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)  # the allocator of arrays
            saved = dispatcher._cache._load_overload(signature, dispatcher.targetctx)
            if saved is None:
                return None
            dispatcher.add_overload(saved)
            dispatcher.disable_compile()
    except Exception:
        return None
    return dispatcher
