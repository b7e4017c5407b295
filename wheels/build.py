"""Builds wheels for this version of Python into dist/, on Linux, for any of five platforms."""

import argparse
import os
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from imports import check_wheel

ROOT = Path(__file__).resolve().parents[1]
PYTHON_TAG = f"cp3{sys.version_info.minor}"


@dataclass(frozen=True)
class Platform:
    zig_target: str
    wheel_tag: str


PLATFORMS = {
    "linux-x86_64": Platform("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"),
    "linux-arm64": Platform("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"),
    "windows-x86_64": Platform("x86_64-windows-gnu", "win_amd64"),
    "macos-x86_64": Platform("x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "macos-arm64": Platform("aarch64-macos.11.0", "macosx_11_0_arm64"),
}
CMAKE_OPTIONS = {
    "CMAKE_TOOLCHAIN_FILE": ROOT / "wheels" / "zig.cmake",
    "ROBUSTCA_FOREIGN_PYTHON": sysconfig.get_path("include"),
    "ROBUSTCA_WERROR": "ON",
}


def build(name: str) -> Path:
    platform = PLATFORMS[name]
    tag = f"{PYTHON_TAG}-{PYTHON_TAG}-{platform.wheel_tag}"
    settings = {
        "build-dir": ROOT / "build" / "wheels" / tag,
        "wheel.tags": tag,
        # The linker has stripped it, and a change after that would break macOS's signature.
        "install.strip": "false",
    } | {f"cmake.define.{option}": value for option, value in CMAKE_OPTIONS.items()}
    for earlier in ROOT.glob(f"dist/*-{tag}.whl"):
        earlier.unlink()
    subprocess.run(
        [
            *(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation"),
            *(f"--config-settings={key}={value}" for key, value in settings.items()),
            *("--wheel-dir", ROOT / "dist", ROOT),
        ],
        env=os.environ | {"ZIG": str(files("ziglang") / "zig"), "ZIG_TARGET": platform.zig_target},
        check=True,
    )
    return next(ROOT.glob(f"dist/*-{tag}.whl"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platforms", nargs="*", metavar="PLATFORM", help=", ".join(PLATFORMS))
    names = parser.parse_args().platforms or list(PLATFORMS)
    for name in set(names) - set(PLATFORMS):
        parser.error(f"{name} is none of {', '.join(PLATFORMS)}")
    for name in names:
        print(f"Compiling for {name}, which takes some minutes.", flush=True)
        wheel = build(name)
        print(f"{wheel.name} needs {', '.join(check_wheel(wheel))}.", flush=True)


if __name__ == "__main__":
    main()
