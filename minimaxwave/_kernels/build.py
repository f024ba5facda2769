"""Compiling the kernels. The packaging hook runs this file alone, so it imports only Python's."""

import hashlib
import importlib.util
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent
FLAGS = ["-O3", "-shared", "-fno-math-errno", "-ffp-contract=fast", "-Wall", "-Wextra"]
_SYSTEMS = {"win": "windows", "mingw": "windows", "macosx": "macos"}
_MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}
# From macOS 11 on, pip accepts only tags whose minor version is 0.
_OLDEST_MACOS = {"x86_64": "10.13", "aarch64": "11.0"}


class CompileError(ImportError):
    """A failure to compile, with what each compiler said."""


class Target(NamedTuple):
    """A system and a processor, by the names that compilers give them."""

    system: str
    machine: str

    @classmethod
    def of_python(cls) -> "Target":
        """The target of this Python, which under emulation is not the computer's."""
        name = sysconfig.get_platform()
        if name == "win32":
            return cls("windows", "x86")
        system, machine = re.split("[-_]", name)[0], name.split("-")[-1]
        if system == "macosx" and machine not in ("x86_64", "arm64"):
            machine = platform.machine()  # the half of a universal Python that is running
        elif system == "mingw":
            machine = "aarch64" if "aarch64" in name else "x86_64"
        machine = _MACHINES.get(machine, machine)
        if sys.maxsize < 2**32:  # a 64-bit Linux gives its own name to a 32-bit Python
            machine = {"x86_64": "x86", "aarch64": "arm"}.get(machine, machine)
        return cls(_SYSTEMS.get(system, system), machine)

    @property
    def variants(self) -> dict[str, list[str]]:
        """The flags of each library. Plain is last, so once it is built they all are."""
        return ({"avx2": ["-mavx2", "-mfma"]} if self.machine == "x86_64" else {}) | {"plain": []}

    @property
    def wheel_tag(self) -> str:
        if self.system == "macos":
            return f"macosx_{_OLDEST_MACOS[self.machine]}_{self._apple_name}".replace(".", "_")
        return re.sub(r"[-.]", "_", sysconfig.get_platform())

    def library_name(self, variant: str) -> str:
        """A file name with a digest of the sources and flags, so no stale library is loaded."""
        sources = b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.[ch]")))
        digest = hashlib.sha256(sources + " ".join(FLAGS).encode()).hexdigest()[:12]
        suffix = "dll" if self.system == "windows" else "so"
        return f"kernels-{variant}-{self.machine}-{digest}.{suffix}"

    def compilers(self) -> list[list[str]]:
        """The commands to try: the machine's own, then the one that pip can install."""
        # On Windows `cc` is mostly MinGW's GCC, which misaligns the stack for AVX (GCC bug 54412).
        named = os.environ.get("CC", "").strip() or ("" if self.system == "windows" else "cc")
        found = [self._split(named)] if named else []
        if self.system == "macos":
            oldest = _OLDEST_MACOS[self.machine]
            found[0] += ["-arch", self._apple_name, f"-mmacosx-version-min={oldest}"]
        return [*found, self.zig()] if importlib.util.find_spec("ziglang") else found

    def zig(self) -> list[str]:
        command = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"]
        if self.system == "macos":
            return [*command, "-target", f"{self.machine}-macos.{_OLDEST_MACOS[self.machine]}"]
        if self.system == "windows" or self != Target.of_python():
            return [*command, "-target", f"{self.machine}-{self.system}-gnu"]
        return command  # which finds the machine's C library, be it glibc or musl

    @property
    def _apple_name(self) -> str:
        return "arm64" if self.machine == "aarch64" else self.machine

    def _split(self, command: str) -> list[str]:
        if shutil.which(command):  # a bare path, which may have spaces
            return [command]
        return shlex.split(command.replace("\\", "\\\\") if self.system == "windows" else command)


def compiler(target: Target) -> list[str]:
    """The first command that compiles for the target."""
    complaints = []
    with tempfile.TemporaryDirectory() as scratch:
        trial = Path(scratch, "trial.c")
        trial.write_text(_trial_source(target), encoding="utf-8")
        for command in target.compilers():
            try:
                _compile(command, target, [trial], Path(scratch, target.library_name("trial")))
            except CompileError as error:
                complaints.append(str(error))
            else:
                return command
    raise CompileError(
        "minimaxwave's kernels are not compiled, and no C compiler works. Install the package "
        "with pip, or run: pip install ziglang" + "".join(f"\n\n{said}" for said in complaints)
    )


def build(folder: Path, target: Target, command: list[str] | None = None) -> list[Path]:
    """Compiles every variant that `folder` lacks. Each appears whole or not at all."""
    libraries = {folder / target.library_name(name): f for name, f in target.variants.items()}
    if missing := [library for library in libraries if not library.exists()]:
        command = command or compiler(target)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            for library in missing:
                made = Path(scratch, library.name)
                _compile(command + libraries[library], target, sorted(FOLDER.glob("*.c")), made)
                if not library.exists():  # Windows locks one that another process has just loaded
                    made.replace(library)
    return list(libraries)


def _trial_source(target: Target) -> str:
    source = "#include <math.h>\ndouble trial(double x) { return exp(x); }\n"
    if target.machine in _MACHINES.values():
        complaint = f"This Python runs on {target.machine}, but the compiler builds for another."
        source += f'#ifndef __{target.machine}__\n#error "{complaint}"\n#endif\n'
    return source


def _compile(command: list[str], target: Target, sources: list[Path], library: Path) -> None:
    flags = FLAGS if target.system == "windows" else [*FLAGS, "-fPIC"]
    arguments = [*command, *flags, *map(str, sources), "-o", str(library), "-lm"]
    try:
        done = subprocess.run(arguments, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise CompileError(f"`{command[0]}` cannot be run: {error.strerror}.") from None
    if done.returncode:
        said = (done.stdout + done.stderr).strip() or f"Its exit status was {done.returncode}."
        raise CompileError(f"`{' '.join(command)}` failed:\n{said}")
    if done.stderr:
        print(done.stderr, end="", file=sys.stderr)
