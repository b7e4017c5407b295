"""Limits the memory of this process, so that an allocation fails where it would swamp a machine."""

import ctypes
import os
import sys
from pathlib import Path


def cap_memory(room):
    """Allow `room` bytes more than are in use, or with None lift the cap. False if it cannot be."""
    if sys.platform == "win32":
        return _cap_job(room)
    if sys.platform != "linux":  # macOS ignores the limit.
        return False
    import resource

    used = int(Path("/proc/self/statm").read_bytes().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (-1 if room is None else used + room, -1))
    return True


def _cap_job(room):
    import psutil

    kernel = ctypes.windll.kernel32
    if hasattr(ctypes.windll.ntdll, "wine_get_version"):  # Wine ignores the limit.
        return False
    kernel.CreateJobObjectW.restype = ctypes.c_void_p
    job = ctypes.c_void_p(kernel.CreateJobObjectW(None, f"robustca tests {os.getpid()}"))
    kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))
    limits = (ctypes.c_uint64 * 18)()  # A JOBOBJECT_EXTENDED_LIMIT_INFORMATION.
    flags, process_memory, is_extended = 2, 14, 9
    if room is not None:
        limits[flags], limits[process_memory] = 0x100, psutil.Process().memory_info().private + room
    return bool(kernel.SetInformationJobObject(job, is_extended, limits, ctypes.sizeof(limits)))
