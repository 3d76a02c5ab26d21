"""Leases keep processes that share only the storage from doing the same thing at once.

A contender writes a file of its own and then lists the others. Of two that do so together at least
one sees the other and steps back, so this needs only a store whose listings are up to date.
"""

import json
import os
import random
import socket
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from stormcrest.catalog.layout import LEASES, CatalogDamaged, Root, is_own

# The name of a lease that conflicts with every other.
EVERYTHING = "*"

RENEW_SECONDS = 20.0
# Long enough for a busy machine and for clocks that disagree by a minute or two.
EXPIRY_SECONDS = 300.0

# The leases that this process released and could not delete. It must not wait for them.
_LEFT_BEHIND: set[str] = set()


class LeaseLost(Exception):
    """The process stood still for so long that another took its place."""


class Lease:
    """A claim on a name, renewed in the background until it is released."""

    def __init__(self, root: Root, name: str) -> None:
        self._root = root
        self.path = f"{LEASES}/{uuid.uuid4().hex}.json"
        self._claim: dict[str, Any] = {
            "name": name,
            "host": socket.gethostname(),
            "machine": _machine(),
            "pid": os.getpid(),
            "started": psutil.Process().create_time(),
        }
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep_renewing, daemon=True)

    def try_acquire(self) -> dict[str, Any] | None:
        """Take the lease and return None, or return the claim that stands in the way."""
        if rival := self._find_rival():
            return rival
        self._write()
        if rival := self._find_rival():
            self._root.remove(self.path)
            return rival
        self._renewer.start()
        return None

    def check(self) -> None:
        """Raise LeaseLost if another process has found this lease expired and removed it."""
        if not self._root.exists(self.path):
            raise LeaseLost(
                f"This process stood still for over {EXPIRY_SECONDS:.0f} s, and another took over "
                f"its work in {self._root}. Run it again."
            )

    def release(self) -> None:
        self._released.set()
        if self._renewer.is_alive():
            self._renewer.join()
        try:
            self._root.remove(self.path)
        except Exception:  # other processes see it end with this one, or expire
            _LEFT_BEHIND.add(self.path)

    def _write(self) -> None:
        claim = json.dumps({**self._claim, "renewed": time.time()})
        self._root.write(self.path, claim.encode(), sync=False)

    def _keep_renewing(self) -> None:
        while not self._released.wait(RENEW_SECONDS):
            with suppress(Exception):  # the store may be back in time for the next renewal
                self.check()
                self._write()

    def _find_rival(self) -> dict[str, Any] | None:
        """Another live claim that conflicts with this one. Dead claims are removed on the way."""
        mine = self._claim["name"]
        for file in self._root.names(LEASES):
            path = f"{LEASES}/{file}"
            if path == self.path or not is_own(path):
                continue
            try:
                claim = self._root.read_json(path)
            except CatalogDamaged:
                self._root.remove(path)
                continue
            if claim is None:
                continue
            if path in _LEFT_BEHIND or _abandoned(claim):
                self._root.remove(path)
            elif claim["name"] == mine or EVERYTHING in (mine, claim["name"]):
                return claim
        return None


@contextmanager
def hold(root: Root, name: str, on_wait: Callable[[str], None] | None = None) -> Iterator[Lease]:
    """Wait for the lease on `name`. `on_wait` is told once who has it."""
    lease = Lease(root, name)
    try:
        pause = 0.05  # seconds; it doubles, and is random so that two contenders fall out of step
        while rival := lease.try_acquire():
            if on_wait and pause > 0.5:  # a shorter wait is not worth a message
                on_wait(f"process {rival['pid']} on {rival['host']}")
                on_wait = None
            time.sleep(random.uniform(0.5, 1) * pause)
            pause = min(2 * pause, 3.0)
        yield lease
    finally:
        lease.release()


@contextmanager
def hold_if_free(root: Root, name: str) -> Iterator[bool]:
    """Take the lease on `name` without waiting, and yield whether that succeeded."""
    lease = Lease(root, name)
    try:
        yield lease.try_acquire() is None
    finally:
        lease.release()


def is_held(root: Root, path: str) -> bool:
    """Whether the lease with this `path` still belongs to a living process."""
    try:
        claim = root.read_json(path)
    except CatalogDamaged:
        return False
    return claim is not None and path not in _LEFT_BEHIND and not _abandoned(claim)


def study_lease(folder: str) -> str:
    """The name of the lease that a run of the study in this folder holds."""
    return f"study/{folder}"


def _abandoned(claim: dict[str, Any]) -> bool:
    """Whether a claim's process is gone. On another machine, only the claim's age can tell."""
    if claim["machine"] != _machine():
        return time.time() - claim["renewed"] > EXPIRY_SECONDS
    try:
        process = psutil.Process(claim["pid"])
        if process.status() == psutil.STATUS_ZOMBIE:
            return True
        same_process = abs(process.create_time() - claim["started"]) < 1
    except psutil.NoSuchProcess:
        return True
    except psutil.AccessDenied:
        same_process = False
    # Start times move when the clock is set, so a mismatch alone proves nothing.
    return not same_process and time.time() - claim["renewed"] > EXPIRY_SECONDS


def _machine() -> str:
    """A name shared by processes that see the same process ids.

    The host name alone is not enough, as containers can share one.
    """
    identity = socket.gethostname()
    with suppress(OSError):
        identity += Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        identity += str(Path("/proc/self/ns/pid").readlink())
    return identity
