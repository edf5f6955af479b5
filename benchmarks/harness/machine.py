"""The hardware and the versions behind a run."""

import os
import platform
import re
import shutil
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

PYTHON_PACKAGES = ("dcggm", "numpy", "scipy", "numba", "scikit-learn", "pyhuge", "gglasso")
R_PACKAGES = ("base", "glasso", "huge", "qgraph")


def describe() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    python = [f"{name} {version}" for name in PYTHON_PACKAGES if (version := python_version(name))]
    r = [f"{name} {version}" for name in R_PACKAGES if (version := r_version(name))]
    return (
        f"- {_processor()}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}\n"
        f"- Python {platform.python_version()}: {', '.join(python)}\n"
        f"- R: {', '.join(r) or 'not installed'}"
    )


def python_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


@cache
def r_version(package: str) -> str | None:
    if shutil.which("Rscript") is None:
        return None
    command = ["Rscript", "-e", f"cat(format(packageVersion('{package}')))"]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout or None


def peak_megabytes(pid: int) -> float | None:
    """The most memory a live process has held. Unlike `ru_maxrss`, it is not inherited from the parent."""
    kibibytes = _field(Path(f"/proc/{pid}/status"), "VmHWM")
    return None if kibibytes is None else int(kibibytes.split()[0]) * 1024 / 1e6


def _processor() -> str:
    return _field(Path("/proc/cpuinfo"), "model name") or platform.machine()


def _field(path: Path, name: str) -> str | None:
    try:
        found = re.search(rf"^{name}\s*:\s*(.+)$", path.read_text(), re.MULTILINE)
    except (FileNotFoundError, ProcessLookupError):  # not Linux, or the process has just ended
        return None
    return found[1] if found else None
