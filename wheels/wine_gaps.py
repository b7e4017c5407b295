"""Gives the Windows Python in a folder what Wine 8 lacks.

robustca needs none of it, but NumPy 2, process pools, Dask and the packages written in Rust do.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import lief

MATH, STAND_IN = b"api-ms-win-crt-math-l1-1-0.dll", b"wine_math.dll"
SUPPLIED = {"creal", "crealf", "creall", "cimag", "cimagf", "cimagl", "cexp"}
SITE_CUSTOMIZE = """\
import time
from multiprocessing.connection import PipeConnection

# A pool wakes its thread with an empty message, on which a pipe of Wine's hangs.
send = PipeConnection._send_bytes
PipeConnection._send_bytes = lambda pipe, message: send(pipe, message if len(message) else b"!")

# Dask waits for the clock to repeat itself, as that of Windows does between its ticks.
time.time = lambda: time.time_ns() // 10**6 / 1000
"""


def main(home: Path, scratch: Path) -> None:
    def zig(*arguments: str | Path) -> None:
        subprocess.run([sys.executable, "-m", "ziglang", *arguments], cwd=scratch, check=True)

    def link(name: str, exports: list[str]) -> None:
        options = [f"-export:{export}" for export in exports]
        zig("lld-link", "-dll", "-noentry", f"-out:{home / name}", "own.obj", "ucrt.lib", *options)

    source = Path(__file__).resolve().with_name("wine_math.c")
    zig("clang", "-target", "x86_64-windows-gnu", "-fno-builtin", "-c", source, "-o", "own.obj")
    (scratch / "ucrt.def").write_text("LIBRARY ucrtbase.dll\nEXPORTS\nexp\ncos\nsin\n", "utf-8")
    zig("dlltool", "-m", "i386:x86-64", "-d", "ucrt.def", "-l", "ucrt.lib")

    # NumPy's core is pointed to a library that passes on every call but those it supplies.
    (core,) = home.glob("Lib/site-packages/numpy/_core/_multiarray_umath.*.pyd")
    core.write_bytes(core.read_bytes().replace(MATH, STAND_IN.ljust(len(MATH), b"\0")))
    module = lief.PE.parse(core)
    library = module.get_import(STAND_IN.decode()) if module else None
    assert library is not None
    used = {str(entry.name) for entry in library.entries}
    link(STAND_IN.decode(), [*SUPPLIED, *(f"{name}=ucrtbase.{name}" for name in used - SUPPLIED)])

    link("bcryptprimitives.dll", ["ProcessPrng=advapi32.SystemFunction036"])
    (home / "Lib/site-packages/sitecustomize.py").write_text(SITE_CUSTOMIZE, "utf-8")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
