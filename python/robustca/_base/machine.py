"""How many threads and how much memory this process may use."""

import ctypes
import math
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def default_threads() -> int:
    return math.ceil(min(_usable_cpus(), cpu_quota(), _share_of_threads()))


def _usable_cpus() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    if sys.platform == "win32":
        own, every, this_process = ctypes.c_size_t(), ctypes.c_size_t(), ctypes.c_void_p(-1)
        kernel = ctypes.windll.kernel32
        kernel.GetProcessAffinityMask(this_process, ctypes.byref(own), ctypes.byref(every))
        # A mask covers 64 CPUs at most, so it counts only if it leaves some out.
        if own.value != every.value:
            return own.value.bit_count()
    return os.cpu_count() or 1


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
    if sys.platform == "win32":
        # A MEMORYSTATUSEX begins with its own size, and has the physical memory next.
        status = (ctypes.c_uint64 * 8)(64)
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        limits.append(status[1])
    elif "SC_PHYS_PAGES" in os.sysconf_names:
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
        return path.read_text("utf-8", errors="replace")
    except OSError:
        return ""
