"""How many threads and how much memory this process may use."""

import math
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def default_threads() -> int:
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cpus or 1, cpu_quota(), _share_of_threads()))


def _share_of_threads() -> float:
    """What the program around this one allows it."""
    # The variable may list a number for each level of nesting.
    outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if outermost.isdecimal() and int(outermost) > 0:
        return int(outermost)
    return 1 if _is_joblib_worker() else math.inf


def _is_joblib_worker() -> bool:
    """Only its default kind of worker is given OMP_NUM_THREADS."""
    active_backend = getattr(sys.modules.get("joblib.parallel"), "get_active_backend", None)
    return active_backend is not None and bool(active_backend()[0].nesting_level)


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The CPUs' worth of time that a container allows, by either version of control groups."""
    quota = math.inf
    for folder in _group_folders(root, "cpu"):
        numbers = _numbers_in(folder / "cpu.max") or (
            _numbers_in(folder / "cpu.cfs_quota_us") + _numbers_in(folder / "cpu.cfs_period_us")
        )
        if len(numbers) == 2 and min(numbers) > 0:
            quota = min(quota, numbers[0] / numbers[1])
    return quota


@cache
def total_memory(root: Path = Path("/")) -> float:
    """In bytes; infinite where the system does not say."""
    limits = [math.inf]
    if "SC_PHYS_PAGES" in getattr(os, "sysconf_names", ()):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for folder in _group_folders(root, "memory"):
        limits += _numbers_in(folder / "memory.max") + _numbers_in(folder / "memory.limit_in_bytes")
    return min(limit for limit in limits if limit > 0)


def _group_folders(root: Path, controller: str) -> Iterator[Path]:
    """This process's control group, and those above it, whose limits hold too."""
    for line in _text_of(root / "proc/self/cgroup").splitlines():
        controllers, _, place = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(place.lstrip("/"))
            for folder in (group, *group.parents):
                yield root / "sys/fs/cgroup" / controllers / folder


def _numbers_in(path: Path) -> list[int]:
    return [int(word) for word in _text_of(path).split() if word.isdecimal()]


def _text_of(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
