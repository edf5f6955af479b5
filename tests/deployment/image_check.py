"""Build the Dockerfile with buildah and run a job in the image: `make image-check`, as root.

No registry of images is used. The base is a stand-in made from this machine's Python and a few of its
programs, and pip installs from wheels that are collected first. Everything is removed afterwards.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.client import Api
from tests.support.processes import ROOT, Process, environment, free_port
from tests.support.samples import SMALL_FIT
from tests.support.stack import await_ready

PROGRAMS = ("sh", "useradd", "install")
# What wheels may expect of any Linux.
LIBRARIES = "libstdc++.so.6 libgcc_s.so.1 libdl.so.2 librt.so.1 libpthread.so.0 libutil.so.1 libresolv.so.2"
SKIPPED = shutil.ignore_patterns("site-packages", "test", "__pycache__", "*.a")


def output(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


def collect_wheels(folder):
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    output(
        *pip,
        "download",
        "--constraint",
        "constraints.txt",
        "--dest",
        folder,
        ".[s3,h5ad]",
        "hatchling",
        cwd=ROOT,
    )


def lay_out_base(root):
    """It has no time-zone data and no compiler."""
    python, prefix = f"python{sys.version_info.major}.{sys.version_info.minor}", Path(sys.base_prefix)
    local = root / "usr/local"
    shutil.copytree(prefix / "lib" / python, local / "lib" / python, ignore=SKIPPED)
    for folder in ("usr/local/bin", "bin", "etc", "home", "root", "tmp"):
        (root / folder).mkdir()
    (root / "tmp").chmod(0o1777)
    (root / "etc/passwd").write_text("root:x:0:0:root:/root:/bin/sh\n")
    (root / "etc/group").write_text("root:x:0:\n")
    (root / "etc/login.defs").write_text("USERGROUPS_ENAB yes\n")
    shutil.copy(prefix / "bin" / python, local / "bin")
    (local / "bin/python").symlink_to(python)
    for name in PROGRAMS:
        shutil.copy(shutil.which(name), root / "bin")
    binaries = [local / "bin" / python, *(root / "bin").iterdir(), *local.rglob("*.so")]
    needed = {Path(path) for path in re.findall(r"\s(/\S+) \(0x", output("ldd", *binaries))}
    system = next(path.parent for path in needed if path.name == "libc.so.6")
    for library in needed | {system / name for name in LIBRARIES.split()}:
        folder = root / (system if library.is_relative_to(prefix) else library.parent).relative_to("/")
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, folder)


def check(work):
    env = environment() | {"BUILDAH_ISOLATION": "chroot", "TMPDIR": str(work)}
    command = ["buildah", "--storage-driver", "vfs", "--root", work / "images", "--runroot", work / "state"]

    def buildah(*arguments):
        return output(*command, *arguments, env=env).strip()

    lay_out_base(work / "base")
    collect_wheels(work / "base/wheels")
    base = buildah("from", "scratch")
    buildah("copy", base, work / "base", "/")
    settings = ("PATH=/usr/local/bin:/bin", "LANG=C.UTF-8", "PIP_NO_INDEX=1", "PIP_FIND_LINKS=/wheels")
    buildah("config", *(f"--env={setting}" for setting in settings), base)
    name = re.match(r"FROM (\S+)", (ROOT / "Dockerfile").read_text())[1]
    buildah("commit", "--quiet", "--rm", base, f"localhost/{name}")

    began = time.monotonic()
    buildah("build", "--pull-never", "--quiet", "--tag", "dcggm", ROOT)
    print(f"Built in {time.monotonic() - began:.0f} s.", flush=True)

    # The container shares this machine's network, so it must not listen on every address.
    serve = json.loads(buildah("inspect", "--type", "image", "dcggm"))["OCIv1"]["config"]["Cmd"]
    port = free_port()
    serve = [*(word.replace("0.0.0.0", "127.0.0.1") for word in serve), "--port", port, "--workers", 1]
    container = buildah("from", "--pull-never", "dcggm")
    service = Process([*command, "run", container, "--", *serve], work / "serve.log", env).start()
    try:
        api = Api(f"http://127.0.0.1:{port}")
        await_ready(api, service)
        edges = api.run("fits", **SMALL_FIT)["n_edges"]
        parts = [
            member for member in service.family() if member.name().startswith(("python", "dcggm", "valkey"))
        ]
        users = {part.uids().effective for part in parts}
    finally:
        service.close()
    assert (edges, users) == (2, {10001}), (edges, users)
    print(f"It served a fit of {edges} edges, with {len(parts)} processes that all ran as user 10001.")


if __name__ == "__main__":
    if not shutil.which("buildah") or os.geteuid() != 0:
        sys.exit("This needs root, and buildah on the PATH.")
    with tempfile.TemporaryDirectory(prefix="dcggm-image-") as directory:
        check(Path(directory))
