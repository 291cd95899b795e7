"""Refuses work that cannot fit in memory before it starts."""

import os
from pathlib import Path

from bglamtool.errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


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


def check_memory(needed: int, subject: str) -> None:
    available = total_memory()
    if available is not None and needed > available:
        raise InputError(
            f"{subject} needs about {needed / 1e9:,.1f} GB of memory, and there are "
            f"{available / 1e9:,.1f} GB; use a smaller size"
        )
