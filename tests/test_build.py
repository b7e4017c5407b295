import subprocess
import sys

import pytest

from support import ROOT


@pytest.mark.parametrize(
    ("compiler", "system", "reason", "way_forward"),
    [
        ("MSVC", ["WIN32"], "vector extensions", "make wheels"),
        ("GNU", ["WIN32", "MINGW"], "misaligns", "make wheels"),
        ("Clang", ["WIN32"], "128-bit", "llvm-mingw"),
        ("NVHPC", [], "vector extensions", "CXX=g++"),
        ("Clang", ["WIN32", "MINGW"], "", ""),
        ("AppleClang", [], "", ""),
    ],
)
def test_a_compiler_that_cannot_work_is_refused(compiler, system, reason, way_forward, tmp_path):
    script = tmp_path / "check.cmake"
    flags = "".join(f"set({name} {name in system})\n" for name in ("WIN32", "MINGW"))
    check = (ROOT / "cpp" / "compiler.cmake").read_text("utf-8")
    script.write_text(f"set(CMAKE_CXX_COMPILER_ID {compiler})\n{flags}{check}", "utf-8")
    cmake = [sys.executable, "-m", "cmake", "-P", script]
    result = subprocess.run(cmake, capture_output=True, encoding="utf-8")
    message = " ".join(result.stderr.split())
    assert result.returncode == (1 if reason else 0)
    assert reason in message
    assert way_forward in message
