"""The limit on what a packed file may unpack to, so that none fills the disk."""

from dataclasses import dataclass
from typing import Self

from stormcrest.core.errors import InputError
from stormcrest.sources import limits


@dataclass
class Allowance:
    """How much one file may still unpack to, over all its members and layers."""

    label: str
    limit: int  # bytes
    spent: int = 0
    remedy: str = "unpack it yourself and give the result"

    @classmethod
    def of(cls, label: str, size: int) -> Self:
        """The allowance of a file of `size` bytes."""
        limit = max(limits.UNPACK_ALWAYS_ALLOWED, limits.UNPACK_RATIO * size)
        return cls(label, min(limit, limits.UNPACKED_BYTES))

    def spend(self, size: int) -> None:
        self.spent += size
        if self.spent > self.limit:
            raise InputError(
                f"{self.label} unpacks to more than {self.limit // limits.MB} MB, the limit for a "
                f"file of its size. If it is sound, {self.remedy}."
            )
