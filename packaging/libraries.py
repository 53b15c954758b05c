"""Checks that each DLL that the runtime loads is in it, or is a part of every Windows 10."""

import sys
from pathlib import Path

import pefile

# Not Microsoft's C++ runtime, which a fresh Windows lacks.
_OF_WINDOWS = """
    advapi32 authz avicap32 avrt bcrypt bcryptprimitives cabinet cfgmgr32 comctl32 comdlg32 crypt32
    d2d1 d3d9 d3d11 d3d12 dbghelp dwmapi dwrite dxgi gdi32 imagehlp imm32 iphlpapi kernel32 mpr msi
    msimg32 msvcrt ncrypt netapi32 ntdll ole32 oleaut32 opengl32 psapi rpcrt4 secur32 setupapi
    shell32 shlwapi user32 userenv usp10 uxtheme version winmm winspool ws2_32 wsock32 wtsapi32
    d3dcompiler_47 uiautomationcore
"""


def imports(path: Path) -> list[str]:
    with pefile.PE(path, fast_load=True) as program:
        wanted = [pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]]
        program.parse_data_directories(wanted, import_dllnames_only=True)
        entries = getattr(program, "DIRECTORY_ENTRY_IMPORT", [])
        return [entry.dll.decode().lower() for entry in entries]


def faults(runtime: Path) -> list[str]:
    programs = [p for p in runtime.rglob("*") if p.suffix.lower() in (".dll", ".pyd", ".exe")]
    # Wheels add their NAME.libs to the search, and PyQt6 its Qt6/bin.
    searched = [p for p in programs if p.parent == runtime or p.parent.match("*.libs")]
    searched += [p for p in programs if p.parent.match("Qt6/bin")]
    found = {p.name.lower() for p in searched}
    system = _OF_WINDOWS.split()
    said = [
        f"{path.relative_to(runtime)} would be loaded in place of Python's own copy"
        for path in programs
        if path.parent != runtime and path.suffix == ".dll" and (runtime / path.name).exists()
    ]
    for path in programs:
        near = found | {p.name.lower() for p in path.parent.iterdir()}
        said += [
            f"{path.relative_to(runtime)} needs {name}"
            for name in imports(path)
            if name not in near and Path(name).stem not in system and not name.startswith("api-ms-")
        ]
    return said


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]))) or 0)
