"""The hardware and the versions behind a run."""

import os
import platform
import re
import shutil
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

R_PACKAGES = ("base", "glasso", "huge", "qgraph", "BDgraph", "jsonlite")


@cache
def hardware() -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{_processor()}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


@cache
def python_version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


@cache
def r_versions() -> dict[str, str]:
    """The versions of the R packages that the peers need and that are installed."""
    if shutil.which("Rscript") is None:
        return {}
    script = "for (p in commandArgs(TRUE)) try(cat(p, format(packageVersion(p)), fill = TRUE))"
    listing = subprocess.run(
        ["Rscript", "-e", script, *R_PACKAGES], capture_output=True, text=True, check=True
    )
    return dict(line.split() for line in listing.stdout.splitlines())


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
