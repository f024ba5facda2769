"""Compiling the kernels. The packaging hook runs this file alone, so it imports only Python's."""

import hashlib
import importlib.util
import os
import platform
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent
VARIANTS: dict[str, list[str]] = {"plain": []} | (
    {"avx2": ["-mavx2", "-mfma"]} if platform.machine().lower() in ("x86_64", "amd64") else {}
)
_FLAGS = ["-O3", "-shared", "-fPIC", "-fno-math-errno", "-ffp-contract=fast", "-w"]


def library_name(variant: str) -> str:
    """It holds a digest of the sources, so a stale library is never loaded."""
    sources = b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.[ch]")))
    suffix = "dll" if sys.platform == "win32" else "so"
    return f"kernels-{variant}-{hashlib.sha256(sources).hexdigest()[:12]}.{suffix}"


def compiler() -> list[str] | None:
    """The machine's own if it works, or else the one that pip can install."""
    candidates = [shlex.split(os.environ.get("CC") or "cc")]
    if importlib.util.find_spec("ziglang"):
        candidates.append([sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"])
    with tempfile.TemporaryDirectory() as scratch:
        for command in candidates:
            try:
                _run(command, [FOLDER / "processor.c"], Path(scratch, "trial.so"))
            except (OSError, subprocess.CalledProcessError):
                continue
            return command
    return None


def build(folder: Path) -> list[Path]:
    """Compiles every variant that `folder` lacks. Each appears whole or not at all."""
    targets = {folder / library_name(variant): flags for variant, flags in VARIANTS.items()}
    if missing := [target for target in targets if not target.exists()]:
        command = compiler()
        if command is None:
            raise ImportError(
                "minimaxwave's kernels are not compiled, and there is no C compiler. Install the "
                "package with pip, or run: pip install ziglang"
            )
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            for target in missing:
                made = Path(scratch, target.name)
                _run(command + targets[target], sorted(FOLDER.glob("*.c")), made)
                made.replace(target)
    return list(targets)


def _run(command: list[str], sources: list[Path], target: Path) -> None:
    arguments = [*command, *_FLAGS, *map(str, sources), "-o", str(target), "-lm"]
    subprocess.run(arguments, check=True, capture_output=True)
