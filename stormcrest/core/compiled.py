"""Loops compiled by numba, for the steps in which NumPy would spend its time between its calls.

A function marked `@compiled` takes its arguments by position, each annotated as `Array`, `float`,
`int` or `bool`, and cannot change its arrays. It may call any function of the package that numba
can compile, marked or not, and use constants that were imported by name. Indices are not checked
unless NUMBA_BOUNDSCHECK=1 is set, and a division by zero gives inf or NaN, as in NumPy.

A loop is quickest if the processor can take many values at a time. For that, use the `exp` and
`log` of `elementary.py`, and an index that counts from 0 or is of type `np.uintp`, as any other is
tested for being negative. It takes twice as many in `@single_precision`.

numba is imported at the first call. It keeps the machine code in `__pycache__`, in the user's cache
folder if that is read-only, or in NUMBA_CACHE_DIR. With nowhere to write, each process compiles.
"""

import hashlib
import pickle
import threading
from collections.abc import Callable
from functools import cache, wraps
from types import CodeType, FunctionType, ModuleType
from typing import Any, cast

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.saved_code import load_saved

_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_CALLED: dict[str, Any] = {}  # the functions that loops call, by their fingerprint
_LOCK = threading.RLock()

# Each is called once, when a loop is first found missing from the cache.
BEFORE_COMPILING: list[Callable[[], None]] = []


def compiled[Function: Callable[..., Any]](function: Function) -> Function:
    """Compile a function when it is first called with each kind of arrays."""
    versions: Any = None  # numba's dispatcher, which picks the code for the arguments

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal versions
        if versions is not None:
            try:
                return versions(*arguments)
            except TypeError:  # none fits these arrays
                pass
        given = [
            np.asarray(each, order="C") if isinstance(each, np.ndarray) else each
            for each in arguments
        ]
        with _LOCK:
            signature = _signature(function, given)
            if versions is None:
                versions = _compile(function, signature)
            elif signature not in versions.overloads:
                versions.add_overload(_compile(function, signature).overloads[signature])
        return versions(*given)

    return cast(Function, call)


def any_order[Function: Callable[..., Any]](function: Function) -> Function:
    """Let the compiler regroup a function's arithmetic, so that it sums many terms at a time.

    The last bits then depend on the processor, as NumPy's do. Put this below `@compiled`.
    """
    _mark(function, options={"fastmath": {"reassoc", "contract", "nsz"}})
    return function


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """Merge a function into the loops that call it, as a call would take one value at a time."""
    _mark(function, options={"fastmath": {"contract"}, "forceinline": True})
    return function


def single_precision[Function: Callable[..., Any]](function: Function) -> Function:
    """Make float32 the decimal numbers and constants of a function, and of those that it calls.

    Write 1.0 there for 1, as a whole number would widen the sum again. Put this below `@compiled`.
    """
    _mark(function, single=True)
    return function


def single_twin[Function: Callable[..., Any]](of: Any) -> Callable[[Function], Function]:
    """Mark the function that stands in for another wherever there is `single_precision`."""

    def mark(function: Function) -> Function:
        _mark(getattr(of, "__wrapped__", of), twin=inlined(function))
        return function

    return mark


def elementwise(formula: Callable[..., float]) -> Callable[..., Any]:
    """Compile a formula in a number and some constants, to take an array in place of the number.

    Compiled loops that call it get the formula itself.
    """
    loop = with_formula(_each, any_formula=formula)

    @wraps(formula)
    def call(values: Any, *constants: float) -> Any:
        values = np.asarray(values, float)
        numbers = tuple(map(float, constants)) if constants else ()
        return loop(values.ravel(), numbers).reshape(values.shape)[()]

    return call


def with_formula(loop: Any, **formulas: Callable[..., float]) -> Any:
    """Compile a copy of a loop, in which each name that was bound to `any_formula` gets its own."""
    return compiled(_copy(loop, **{name: inlined(each) for name, each in formulas.items()}))


def in_single_precision(loop: Any) -> Any:
    """Compile a copy of a compiled loop, with `single_precision`."""
    return compiled(single_precision(_copy(loop.__wrapped__)))


def _copy(function: Any, **names: Any) -> Any:
    """A copy that sees these `names` in place of its module's."""
    copy = FunctionType(function.__code__, function.__globals__)
    copy.__annotations__ = function.__annotations__
    marks = _marks(function)
    _mark(copy, **marks | {"names": marks.get("names", {}) | names})
    return copy


def _marks(function: Any) -> dict[str, Any]:
    """What the decorators here have noted of a function."""
    return getattr(function, "compile_with", {})


def _mark(function: Any, **marks: Any) -> None:
    function.compile_with = _marks(function) | marks


def any_formula(*arguments: Any) -> float:
    """What a loop calls in place of the formula that `with_formula` gives it."""
    raise NotImplementedError


def _each(values: Array, constants: tuple[float, ...]) -> Array:
    found = np.empty(values.size)
    for i in range(values.size):
        found[i] = any_formula(values[i], *constants)
    return found


def _signature(function: Any, arguments: list[Any]) -> tuple[Any, ...]:
    """numba's types: a number's from its annotation, so that none is ever rounded to fit."""
    import numba

    decimal = numba.float32 if _marks(function).get("single") else numba.float64
    numbers = {float: decimal, int: numba.int64, bool: numba.boolean}
    names = function.__code__.co_varnames[: function.__code__.co_argcount]
    return tuple(
        numba.typeof(each).copy(readonly=True)
        if isinstance(each, np.ndarray)
        else numbers.get(function.__annotations__.get(name)) or numba.typeof(each)
        for name, each in zip(names, arguments, strict=True)
    )


def _compile(function: Any, signature: tuple[Any, ...]) -> Any:
    """The machine code for these types, from the cache if it is there."""
    import numba

    # numba's cache misses a change to a constant or a function in another file. And two processes
    # that save different signatures at once can each get the other's code. So all that decides the
    # code goes into the function's name, which names its files.
    linked, options, fingerprint = _link(function)
    checked = numba.config.BOUNDSCHECK  # type: ignore[attr-defined]
    linked.__qualname__ += "_" + _digest([fingerprint, signature, checked, _compiler()])
    try:
        if loaded := load_saved(numba.njit(cache=True, **options)(linked), signature):
            return loaded
        while BEFORE_COMPILING:
            BEFORE_COMPILING.pop()()
        return numba.njit(signature, cache=True, **options)(linked)
    except RuntimeError, OSError, EOFError, pickle.UnpicklingError:  # no cache can be used
        return numba.njit(signature, **options)(linked)


@cache
def _compiler() -> tuple[str, str]:
    import llvmlite.binding
    import numba

    return numba.__version__, llvmlite.binding.get_host_cpu_features().flatten()


def _link(function: Any, single: bool = False) -> tuple[FunctionType, dict[str, Any], str]:
    """A copy of a function that calls compiled copies of the others, and numba's options for it.

    With them comes a fingerprint of its code and constants, and of theirs.
    """
    import numba

    function = getattr(function, "__wrapped__", function)
    if single := single or _marks(function).get("single", False):
        function = _marks(function).get("twin", function)
    code, names = function.__code__, {"__name__": function.__module__}
    if single:
        code = code.replace(co_consts=tuple(map(_as_single, code.co_consts)))
    options = _OPTIONS | _marks(function).get("options", {})
    constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
    if len(constants) < len(code.co_consts) or function.__defaults__:
        raise TypeError(f"{function.__name__} is compiled: use no comprehension and no default.")
    settings = {key: sorted(on) if isinstance(on, set) else on for key, on in options.items()}
    inputs = [code.co_code, code.co_names, code.co_argcount, constants, settings]
    visible = function.__globals__ | _marks(function).get("names", {})
    for name in filter(visible.__contains__, code.co_names):
        value = _as_single(visible[name]) if single else visible[name]
        if isinstance(value, FunctionType):
            called, its_options, fingerprint = _link(value, single)
            if fingerprint not in _CALLED:
                its_options["no_cpython_wrapper"] = True
                _CALLED[fingerprint] = numba.njit(**its_options)(called)
            value = _CALLED[fingerprint]
            inputs.append(fingerprint)
        elif isinstance(value, np.ndarray):
            inputs.append((value.dtype, value.shape, value.tobytes()))
        elif not isinstance(value, ModuleType):
            inputs.append(value)
        elif value.__name__.startswith("stormcrest"):
            raise TypeError(f"{function.__name__} is compiled: import from {name} by name.")
        names[name] = value
    return FunctionType(code, names), options, _digest(inputs)


def _as_single(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.dtype == float:
        return value.astype(np.float32)
    return np.float32(value) if isinstance(value, float) else value


def _digest(inputs: list[Any]) -> str:
    return hashlib.sha256(repr(inputs).encode()).hexdigest()[:16]
