"""Runs `wsn` for the scripts that measure it."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    cpu_seconds: float
    peak_megabytes: float


@cache
def binary() -> str:
    """Builds wsn if need be, unless WSN names one."""
    if given := os.environ.get("WSN"):
        return given
    subprocess.run([ROOT / "scripts/wsn", "--version"], check=True, stdout=subprocess.DEVNULL)
    return str(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/wsn")


def run(arguments: Sequence[str], environment: Mapping[str, str] | None = None) -> Run:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile("w+") as errors:
        command = [binary(), "run", "--json", *arguments]
        child = subprocess.Popen(
            command, stdout=output, stderr=errors, env={**os.environ, **(environment or {})}
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            errors.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        output.seek(0)
        summary = json.load(output)["summary"]
    return Run(summary, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints Markdown, each row as soon as it is ready."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
