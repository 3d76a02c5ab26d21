"""Python's garbage collector, as set in the processes that stormcrest owns."""

import atexit
import gc

# Passes over young objects before one over all. Python's own number is 10.
_PASSES_BEFORE_FULL = 200


def collect_less_often() -> None:
    """Make full passes rare, and skip those at exit. Young garbage is freed as soon as before.

    A full pass visits every object of every library, and loading the libraries sets off several.
    That is a sixth of a small study's time.
    """
    young, middle, _ = gc.get_threshold()
    gc.set_threshold(young, middle, _PASSES_BEFORE_FULL)
    atexit.register(gc.freeze)
