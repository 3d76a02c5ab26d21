"""Loops compiled by numba, for the passes in which NumPy would spend its time between its calls.

A function marked `@compiled` takes arrays, numbers and None by position, and cannot change its
arrays. It may call any function of the package that numba can compile, marked or not, and use
constants that were imported by name. Indices are not checked unless NUMBA_BOUNDSCHECK=1 is set, and
a division by zero gives inf or NaN, as in NumPy. An index of type `np.uintp` spares the test for a
negative one, which would keep a loop from taking many values at a time.

numba is imported at the first call. It keeps the machine code in `__pycache__`, in the user's cache
folder if that is read-only, or in NUMBA_CACHE_DIR. With nowhere to write, each process compiles.
"""

import hashlib
import pickle
from collections.abc import Callable
from functools import wraps
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_IN_ANY_ORDER: set[Callable[..., Any]] = set()


def compiled(function: Function) -> Function:
    """Compile a function when it is first called with each kind of arguments."""
    by_kinds: dict[tuple[Any, ...], Callable[..., Any]] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        kinds = tuple(
            [
                (each.dtype, each.ndim, each.flags.c_contiguous)
                if isinstance(each, np.ndarray)
                else type(each)
                for each in arguments
            ]
        )
        if (machine_code := by_kinds.get(kinds)) is None:
            machine_code = by_kinds[kinds] = _compile(function, arguments)
        return machine_code(*arguments)

    return cast(Function, call)


def any_order(function: Function) -> Function:
    """Let the compiler regroup a function's arithmetic, so that it sums many terms at a time.

    The last bits then depend on the processor, as NumPy's do. Put this below `@compiled`.
    """
    _IN_ANY_ORDER.add(function)
    return function


def _compile(function: Any, arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """The machine code for these arguments, from the cache if it is there."""
    import llvmlite.binding
    import numba

    signature = tuple(
        numba.typeof(each).copy(readonly=True, layout="C" if each.flags.c_contiguous else "A")
        if isinstance(each, np.ndarray)
        else numba.typeof(each)
        for each in arguments
    )
    # numba's cache misses a change to a constant or a function in another file. And two processes
    # that save different signatures at once can each get the other's code. So all that decides the
    # code goes into the function's name, which names its files.
    processor = llvmlite.binding.get_host_cpu_features().flatten()
    checked = numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
    inputs = [signature, processor, checked, numba.__version__, _OPTIONS]
    linked, options = _link(function, inputs)
    linked.__qualname__ += "_" + hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
    try:
        return numba.njit(signature, cache=True, **options)(linked)
    except (RuntimeError, OSError, EOFError, pickle.UnpicklingError):  # no cache can be used
        return numba.njit(signature, **options)(linked)


def _link(function: Any, inputs: list[Any]) -> tuple[FunctionType, dict[str, Any]]:
    """A copy of a function that calls compiled copies of the others, and numba's options for it.

    Its code and constants, and theirs, are added to `inputs`.
    """
    import numba

    function = getattr(function, "__wrapped__", function)
    code, names = function.__code__, {"__name__": function.__module__}
    fastmath = {"reassoc", "contract", "nsz"} if function in _IN_ANY_ORDER else False
    constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
    inputs += [code.co_code, code.co_names, constants, bool(fastmath)]
    if len(constants) < len(code.co_consts) or function.__defaults__:
        raise TypeError(f"{function.__name__} is compiled: use no comprehension and no default.")
    for name in filter(function.__globals__.__contains__, code.co_names):
        value = function.__globals__[name]
        if isinstance(value, FunctionType):
            called, options = _link(value, inputs)
            options["no_cpython_wrapper"] = True
            value = numba.njit(**options)(called)
        elif isinstance(value, np.ndarray):
            inputs.append((value.dtype, value.shape, value.tobytes()))
        elif not isinstance(value, ModuleType):
            inputs.append(value)
        elif value.__name__.startswith("stormcrest"):
            raise TypeError(f"{function.__name__} is compiled: import from {name} by name.")
        names[name] = value
    return FunctionType(code, names), _OPTIONS | {"fastmath": fastmath}
