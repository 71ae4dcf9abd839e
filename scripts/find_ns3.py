#!/usr/bin/env python3
"""Find ns-3 and print how to build against it, one `key=value` a line.

The order is NS3_PREFIX, the official wheel (fetched once into the user's cache), a system install.
With --cflags or --libs, print compiler or linker flags on one line instead. --script-libs is
--libs for a user's script, which may use any module.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import platform
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

WHEEL_VERSION = "3.44.post0"
WHEEL_SHA256 = "2a98479a4a3a1bb819b95ce061871a9d068268b42351b8f0ef598160939ba7ce"
SYSTEM_PREFIXES = ("/usr/local", "/usr")
MODULES = (
    "aodv", "applications", "internet", "sixlowpan", "csma", "virtual-net-device",
    "wifi", "lr-wpan", "energy",
    "spectrum", "antenna", "propagation", "mobility", "network", "core",
)  # fmt: skip
# The visualizer needs a Python interpreter, and a second copy of our module would clash with ours.
UNLINKED_MODULES = ("visualizer", "wsn-transport")
CORE_LIBRARY = re.compile(r"lib(ns3(?:\.\d+(?:\.\d+)?|-dev)?)-core(-\w+)?\.so")
HOW_TO_GET = """Get ns-3 in one of these ways, then build again:
  - on x86-64 Linux, let pip reach PyPI, and the ns-3.44 wheel is fetched for you;
  - on Debian 12, run `apt-get install libns3-dev`;
  - set NS3_PREFIX to an installed or built ns-3, 3.37 or later: the folder above include/ns3."""


class NotFoundError(Exception):
    """One place to look held no usable ns-3."""


@dataclass(frozen=True)
class Install:
    """The headers and shared libraries of one ns-3."""

    include: Path
    libdir: Path
    stem: str
    suffix: str

    def standard(self) -> int:
        """3.37's headers fail as C++20; they need it from 3.41, and C++23 from 3.46."""
        match = re.match(r"3\.(\d+)", self.version())
        minor = int(match[1]) if match else sys.maxsize  # the development version
        return 23 if minor >= 46 else 20 if minor >= 41 else 17

    def library(self, module: str) -> Path:
        return self.libdir / f"lib{self.stem}-{module}{self.suffix}.so"

    def version(self) -> str:
        if self.stem != "ns3":
            return self.stem.removeprefix("ns")
        # Debian's libraries carry it only in the name that the link leads to.
        minor = self.library("core").resolve().suffix.removeprefix(".")
        return f"3.{minor}" if minor.isdigit() else "3"

    def logs(self) -> bool:
        """Whether ns-3 was built with logging, which leaves its messages in the libraries."""
        return b"ReceiveFromDevice:  dev" in self.library("network").read_bytes()

    def cflags(self) -> list[str]:
        flags = [f"-std=c++{self.standard()}"]
        # The compiler's own search path must keep its order, so /usr/include is never named.
        if self.include != Path("/usr/include"):
            flags += ["-isystem", str(self.include)]
        # This macro changes the size of some classes, so it has to match the libraries.
        if self.logs():
            flags.append("-DNS3_LOG_ENABLE")
        return flags

    def libraries(self, modules: Sequence[str] = MODULES) -> list[str]:
        return [f"{self.stem}-{module}{self.suffix}" for module in modules]

    def script_modules(self) -> list[str]:
        """Every module that a script can use. Their headers tell them from ns-3's other files."""
        headers = sorted((self.include / "ns3").glob("*-module.h"))
        names = (header.name.removesuffix("-module.h") for header in headers)
        others = [name for name in names if name not in MODULES + UNLINKED_MODULES]
        return [*(name for name in others if self.library(name).exists()), *MODULES]

    def link_flags(self, modules: Sequence[str]) -> list[str]:
        libraries = (f"-l{name}" for name in self.libraries(modules))
        return [f"-L{self.libdir}", *libraries, *self.runtime_flags()]

    def runtime_flags(self) -> list[str]:
        return [f"-Wl,-rpath,{self.libdir}", "-Wl,--disable-new-dtags"]


def inspect(prefix: Path) -> Install:
    """Describe the ns-3 under `prefix`."""
    includes = [prefix / "include", *sorted(prefix.glob("include/ns3.*"))]
    include = next((i for i in includes if (i / "ns3" / "simulator.h").exists()), None)
    if include is None:
        raise NotFoundError(f"{prefix} has no include/ns3/simulator.h")
    for libdir in (prefix / "lib64", prefix / "lib", *sorted(prefix.glob("lib/*-linux-*"))):
        for core in sorted(libdir.glob("libns3*-core*.so")):
            if match := CORE_LIBRARY.fullmatch(core.name):
                install = Install(include, libdir, match[1], match[2] or "")
                missing = [name for name in MODULES if not install.library(name).exists()]
                if missing:
                    raise NotFoundError(f"the ns-3 in {prefix} lacks the modules {missing}")
                if re.match(r"3\.([12]?\d|3[0-6])\b", install.version()):
                    raise NotFoundError(f"{prefix} has ns-{install.version()}, not 3.37 or later")
                return install
    raise NotFoundError(f"{prefix} has ns-3's headers but not its shared libraries")


def fetch_wheel(target: Path) -> None:
    """Download, check and unpack the wheel. `target` appears whole or not at all."""
    if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
        raise NotFoundError("the ns-3 wheel is for x86-64 Linux only")
    print(f"Fetching ns-3 {WHEEL_VERSION} (69 MB, once) into {target}", file=sys.stderr)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as work:
        command = [
            sys.executable, "-m", "pip", "download", "--quiet", "--no-deps", "--only-binary=:all:",
            "--python-version=3.11", "--platform=manylinux_2_28_x86_64", "--retries=1",
            f"--dest={work}", f"ns3=={WHEEL_VERSION}",
        ]  # fmt: skip
        pip = subprocess.run(command, capture_output=True, text=True, check=False)
        wheels = list(Path(work).glob("*.whl"))
        if pip.returncode != 0 or not wheels:
            reason = (pip.stderr.strip().splitlines() or ["no file came"])[-1]
            raise NotFoundError(f"pip could not fetch ns3=={WHEEL_VERSION}: {reason}")
        digest = hashlib.sha256(wheels[0].read_bytes()).hexdigest()
        if digest != WHEEL_SHA256:
            raise NotFoundError(f"the wheel's SHA-256 is {digest}, not the official {WHEEL_SHA256}")
        with zipfile.ZipFile(wheels[0]) as wheel:
            wanted = ("ns3/include/", "ns3/lib64/")
            wheel.extractall(work, [n for n in wheel.namelist() if n.startswith(wanted)])
        # Cargo would take a library that is newer than the build's start for a changed one.
        for library in Path(work).glob("ns3/lib64/*.so"):
            os.utime(library, (0, 0))
        try:
            (Path(work) / "ns3").rename(target)
        except OSError:
            if not target.exists():  # else another build got there first
                raise


def cached_wheel() -> Install:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    target = cache / "wsn-transport" / f"ns-{WHEEL_VERSION}"
    if not target.exists():
        try:
            fetch_wheel(target)
        except OSError as error:
            raise NotFoundError(f"cannot keep the wheel in {target}: {error}") from error
    try:
        return inspect(target)
    except NotFoundError as error:
        raise NotFoundError(f"{error}; delete that folder to have it fetched again") from error


def find() -> Install:
    if prefix := os.environ.get("NS3_PREFIX"):
        try:
            return inspect(Path(prefix).resolve())
        except NotFoundError as error:
            raise NotFoundError(f"NS3_PREFIX is set, but {error}") from error
    try:
        return cached_wheel()
    except NotFoundError as error:
        reasons = [str(error)]
    for system in SYSTEM_PREFIXES:
        try:
            install = inspect(Path(system))
        except NotFoundError as error:
            reasons.append(str(error))
        else:
            print(f"Using the ns-3 in {system}, as {reasons[0]}", file=sys.stderr)
            return install
    raise NotFoundError("; ".join(reasons))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cflags", action="store_true")
    parser.add_argument("--libs", action="store_true")
    parser.add_argument("--script-libs", action="store_true")
    arguments = parser.parse_args()
    try:
        install = find()
    except NotFoundError as error:
        print(f"error: no usable ns-3: {error}.\n{HOW_TO_GET}", file=sys.stderr)
        return 1
    flags = install.cflags() if arguments.cflags else []
    if arguments.libs or arguments.script_libs:
        flags += install.link_flags(install.script_modules() if arguments.script_libs else MODULES)
    if arguments.script_libs:
        # The wheel's config-store calls GTK without linking it. Only GtkConfigStore gets that far.
        flags.append("-Wl,--allow-shlib-undefined")
    if flags:
        print(" ".join(flags))
        return 0
    print(f"version={install.version()}")
    print(f"core={install.library('core')}")
    print(f"libdir={install.libdir}")
    for key, values in (
        ("cflag", install.cflags()),
        ("library", install.libraries()),
        ("link", install.runtime_flags()),
    ):
        for value in values:
            print(f"{key}={value}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
