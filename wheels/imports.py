"""Checks from a wheel's imports that it needs nothing that the system of its tag lacks."""

import re
import tempfile
import zipfile
from pathlib import Path

import lief

# Python for Windows brings vcruntime140.dll, and Windows 10 has the api-ms-win-crt libraries.
_WINDOWS = r"kernel32\.dll|api-ms-win-crt-[-\w]+\.dll|vcruntime140\.dll|python{version}\.dll"
_LINUX = r"lib(c|m)\.so\.6|libpthread\.so\.0|libdl\.so\.2|ld-linux[-\w]*\.so\.\d"
_MACOS = r"/usr/lib/libSystem\.B\.dylib"
_PYTHON_NAME = re.compile(r"_{0,2}Py")

lief.logging.disable()  # It complains of parts that a library need not have.


def check_wheel(wheel: Path) -> list[str]:
    """Return the libraries that it imports, or exit with what is wrong."""
    *_, python_tag, platform_tag = wheel.stem.split("-")
    with zipfile.ZipFile(wheel) as archive, tempfile.TemporaryDirectory() as folder:
        (name,) = (name for name in archive.namelist() if name.endswith((".so", ".pyd")))
        module = lief.parse(archive.extract(name, folder))
    if isinstance(module, lief.ELF.Binary):
        libraries, allowed = [str(name) for name in module.libraries], _LINUX
        faults = _linux_faults(module, _version_in(platform_tag))
    elif isinstance(module, lief.MachO.Binary):
        own_name = lief.MachO.LoadCommand.TYPE.ID_DYLIB
        libraries = [entry.name for entry in module.libraries if entry.command != own_name]
        allowed, faults = _MACOS, _macos_faults(module, _version_in(platform_tag))
    else:
        assert isinstance(module, lief.PE.Binary)
        libraries = [str(entry.name) for entry in module.imports]
        allowed, faults = _WINDOWS.format(version=python_tag.removeprefix("cp")), []
    faults += [f"imports {name}" for name in libraries if not re.fullmatch(allowed, name, re.I)]
    if not any("PyInit__core" in str(function.name) for function in module.exported_functions):
        faults.append("does not export PyInit__core")
    if faults:
        raise SystemExit(f"{wheel.name} {'; '.join(faults)}")
    return libraries


def _version_in(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)[:2]))


def _linux_faults(module: lief.ELF.Binary, glibc: tuple[int, ...]) -> list[str]:
    faults = []
    for symbol in module.imported_symbols:
        name = str(symbol.name)
        if _PYTHON_NAME.match(name) or symbol.binding == lief.ELF.Symbol.BINDING.WEAK:
            continue
        version = str(symbol.symbol_version)
        if not version.startswith("GLIBC_") or _version_in(version) > glibc:
            faults.append(f"needs {name} of {version}")
    return faults


def _macos_faults(module: lief.MachO.Binary, release: tuple[int, ...]) -> list[str]:
    # The linker leaves any name that it cannot find to be looked up when Python loads the module.
    faults = [
        f"leaves {symbol.name!s} unresolved"
        for symbol in module.imported_symbols
        if symbol.library_ordinal != 1 and not _PYTHON_NAME.match(str(symbol.name))
    ]
    if module.build_version is None or tuple(module.build_version.minos[:2]) > release:
        faults.append("is for a later macOS")
    is_arm = module.header.cpu_type == lief.MachO.Header.CPU_TYPE.ARM64
    if is_arm and not module.has_code_signature:
        faults.append("is not signed")
    return faults
