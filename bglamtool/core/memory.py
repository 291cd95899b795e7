"""Refuses work that cannot fit in memory before it starts."""

import os
from math import prod
from pathlib import Path

from bglamtool.core.arrays import Array, size_text
from bglamtool.core.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# Less always fits, and asking the system would slow a batch of small images.
_LEAST_BYTES_TO_ASK = 2**24


def total_memory() -> int | None:
    """The bytes that this process may use at most, where the system says."""
    if not hasattr(os, "sysconf"):
        return None
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in _CONTAINER_LIMITS:
        try:
            limits.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(limit for limit in limits if limit > 0)


def check_memory_for(image: Array, bytes_a_pixel: int, work: str) -> None:
    """For `work` on an image or a volume, with channels last, that takes so much more a pixel."""
    sides = image.shape[:-1]
    check_memory(image.nbytes + bytes_a_pixel * prod(sides), f"{work} {size_text(sides)}")


def check_memory(needed: int, subject: str) -> None:
    """`needed` should err low, so that nothing is refused that would have run."""
    available = total_memory() if needed >= _LEAST_BYTES_TO_ASK else None
    if available is not None and needed > available:
        raise InputError(
            f"{subject} needs about {needed / 1e9:,.1f} GB of memory, and there are "
            f"{available / 1e9:,.1f} GB; use a smaller size"
        )
