"""Builds the wheel for pip (PEP 517), with CMake alone, so that it needs no package index.

`pip wheel . --config-settings build=FOLDER` packs a finished build and compiles nothing.
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r"project\(wsnsim VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0]
TAG = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
INFO = f"wsnsim-{VERSION}.dist-info"

Settings = dict[str, str] | None


def _compile(build: Path) -> None:
    options = ["-DWSNSIM_TESTS=OFF", "-DWSNSIM_PYTHON=ON"]
    # Otherwise plug-ins run in the system's Python, since this one cannot be embedded.
    if Path(sysconfig.get_config_var("LIBDIR"), f"libpython3.{sys.version_info[1]}.so").exists():
        options.append(f"-DPython_EXECUTABLE={Path(sys.executable).resolve()}")
    try:
        subprocess.run(["cmake", "-S", ROOT, "-B", build, *options], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        needed = " ".join(re.findall(r"(?m)^[^#\n]+$", (ROOT / "tools/packages.txt").read_text()))
        sys.exit(f"{error}\nBuilding wsnsim needs Debian's packages: apt-get install {needed}")
    cores = str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", build, "--parallel", cores], check=True)


def _installed_files(build: Path, prefix: Path) -> dict[str, bytes]:
    subprocess.run(["cmake", "--install", build, "--strip", "--prefix", prefix], check=True)
    package = prefix / "lib/python3/dist-packages/wsnsim"
    if not package.exists():
        sys.exit(f"{build} was built without Python; configure it with -DWSNSIM_PYTHON=ON")
    places = {f"wsnsim/{file.name}": file for file in sorted(package.iterdir())}
    places["wsnsim/_native/bin/wsnsim"] = prefix / "bin/wsnsim"
    # A wheel has no links, so the library goes under the name that the loader asks for.
    for file in sorted(prefix.rglob("libwsnsim*")):
        if re.fullmatch(r"libwsnsim(\.so\.\d+|_python\.so)", file.name):
            places[f"wsnsim/_native/{file.relative_to(prefix)}"] = file
    return {name: file.read_bytes() for name, file in places.items()}


def _metadata() -> dict[str, bytes]:
    lines = {
        "METADATA": [
            "Metadata-Version: 2.1",
            "Name: wsnsim",
            f"Version: {VERSION}",
            f"Summary: {PROJECT['description']}",
            f"Requires-Python: {PROJECT['requires-python']}",
            *(f"Requires-Dist: {name}" for name in PROJECT["dependencies"]),
        ],
        "WHEEL": [
            "Wheel-Version: 1.0",
            "Generator: wsnsim",
            "Root-Is-Purelib: false",
            f"Tag: {TAG}",
        ],
        "entry_points.txt": ["[console_scripts]", *map(" = ".join, PROJECT["scripts"].items())],
    }
    return {f"{INFO}/{name}": "\n".join([*text, ""]).encode() for name, text in lines.items()}


def _record(files: dict[str, bytes]) -> bytes:
    def line(name: str, data: bytes) -> str:
        digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        return f"{name},sha256={digest},{len(data)}\n"

    return "".join([*(line(*file) for file in files.items()), f"{INFO}/RECORD,,\n"]).encode()


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: Settings = None
) -> str:
    Path(metadata_directory, INFO).mkdir()
    for name, data in _metadata().items():
        Path(metadata_directory, name).write_bytes(data)
    return INFO


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    with tempfile.TemporaryDirectory(prefix="wsnsim-") as scratch:
        finished = (config_settings or {}).get("build")
        build = Path(finished or Path(scratch, "build"))
        if not finished:
            _compile(build)
        files = _installed_files(build, Path(scratch, "prefix")) | _metadata()
    files[f"{INFO}/RECORD"] = _record(files)
    wheel = Path(wheel_directory, f"wsnsim-{VERSION}-{TAG}.whl")
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if "/_native/" in name else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel.name


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    """Of the last commit."""
    archive = Path(sdist_directory, f"wsnsim-{VERSION}.tar.gz").absolute()
    metadata = _metadata()[f"{INFO}/METADATA"].decode()
    words = [
        f"--prefix=wsnsim-{VERSION}/",
        f'--add-virtual-file="wsnsim-{VERSION}/PKG-INFO":{metadata}',
    ]
    subprocess.run(["git", "archive", *words, "--output", archive, "HEAD"], cwd=ROOT, check=True)
    return archive.name
