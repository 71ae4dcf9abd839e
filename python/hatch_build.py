"""Puts `wsn`, the ns-3 module's library and its headers into the wheel.

They are built by the checkout's own scripts, in its target folder, against ns-3's wheel.
"""

from __future__ import annotations

import os
import platform
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NoReturn

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

# From a folder of our package to the libraries of the ns3 package beside it.
RPATH = "$ORIGIN/../../ns3/lib64"
WITHOUT_PIP = "`cargo install` gives wsn without Python: see docs/wsn.md"


def refuse(reason: str) -> NoReturn:
    sys.exit(f"error: {reason}.")


def run(*command: str | Path, **environment: str) -> None:
    # The wheel has to match the ns3 package, whichever ns-3 the user builds against otherwise.
    inherited = {name: value for name, value in os.environ.items() if name != "NS3_PREFIX"}
    if subprocess.run(command, env={**inherited, **environment}, check=False).returncode != 0:
        refuse(f"{Path(command[0]).name} failed, for the reason above")


def platform_tag() -> str:
    """The newest that this system takes, as the binaries may use all that its C library has."""
    tags = [tag for tag in platform_tags() if tag.startswith("manylinux_")]
    if "manylinux_2_28_x86_64" not in tags:
        refuse(f"ns-3's wheel is for x86-64 Linux with glibc 2.28 or later. {WITHOUT_PIP}")
    return tags[0]


class NativeBuild(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # pip itself would say so only after the build.
        if not self.metadata.core.python_constraint.contains(platform.python_version()):
            refuse(
                f"wsn-transport and ns-3's wheel need Python {self.metadata.core.requires_python}, "
                f"and this is {platform.python_version()}. Make a virtual environment with one "
                f"of those. {WITHOUT_PIP}"
            )
        if version == "editable":
            refuse("wsn-transport is compiled, and has no editable install. Leave out -e")
        # Nothing in the wheel is linked with Python.
        build_data.update(tag=f"py3-none-{platform_tag()}", pure_python=False)
        self.fetch_ns3()
        self.staging = tempfile.TemporaryDirectory()
        self.build(Path(self.staging.name))
        for folder in ("bin", "lib", "include"):
            build_data["force_include"][f"{self.staging.name}/{folder}"] = f"wsn_transport/{folder}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.staging.cleanup()

    def fetch_ns3(self) -> None:
        """Here, since the scripts would fall back on a system's ns-3 if the wheel did not come."""
        finder = runpy.run_path(f"{self.root}/scripts/find_ns3.py")
        pin = f"ns3=={finder['WHEEL_VERSION']}"
        if pin not in self.metadata.core.dependencies:
            refuse(f"pyproject.toml has to depend on {pin}, which scripts/find_ns3.py fetches")
        try:
            finder["cached_wheel"]()
        except finder["NotFoundError"] as error:
            refuse(f"cannot build against ns-3's wheel: {error}")

    def build(self, prefix: Path) -> None:
        root = Path(self.root)
        target = Path(os.environ.get("CARGO_TARGET_DIR") or root / "target").resolve()
        run(root / "scripts/install", prefix, CARGO_TARGET_DIR=str(target))
        run(root / "scripts/wsn", "--version", CARGO_TARGET_DIR=str(target))
        # It names folders of this machine.
        (prefix / "bin/wsn-config").unlink()
        shutil.copy(target / "release/wsn", prefix / "bin")
        shutil.copy(root / "ns3-module/model/base/wsn-mistake.h", prefix / "include/ns3")
        for binary in ("bin/wsn", "lib/libwsn-transport.so"):
            run("patchelf", "--force-rpath", "--set-rpath", RPATH, prefix / binary)
