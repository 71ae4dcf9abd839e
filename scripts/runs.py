"""Runs `wsn` for the scripts that measure it."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Run:
    summary: dict[str, Any]
    flows: list[dict[str, Any]]
    cpu_seconds: float
    peak_megabytes: float


@dataclass(frozen=True)
class Job:
    arguments: Sequence[str]
    environment: Mapping[str, str] | None = None
    # Long beside the time that it takes to fill the processor's cache again.
    turn_seconds: float = 0.25


@cache
def binary() -> str:
    """Builds wsn if need be, unless WSN names one."""
    if given := os.environ.get("WSN"):
        return given
    subprocess.run([ROOT / "scripts/wsn", "--version"], check=True, stdout=subprocess.DEVNULL)
    return str(Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release/wsn")


class Process:
    """One `wsn run`, started at once."""

    def __init__(self, arguments: Sequence[str], environment: Mapping[str, str] | None) -> None:
        self.command = [binary(), "run", "--json", *arguments]
        with ExitStack() as files:
            self.output = files.enter_context(tempfile.TemporaryFile())
            self.errors = files.enter_context(tempfile.TemporaryFile("w+"))
            self.child = subprocess.Popen(
                self.command,
                stdout=self.output,
                stderr=self.errors,
                env={**os.environ, **(environment or {})},
            )
            self.files = files.pop_all()

    def result(self, wait: bool) -> Run | None:
        """None if it is still running."""
        pid, status, usage = os.wait4(self.child.pid, 0 if wait else os.WNOHANG)
        if pid == 0:
            return None
        self.child.returncode = os.waitstatus_to_exitcode(status)
        with self.files:
            if self.child.returncode != 0:
                self.errors.seek(0)
                sys.exit(f"{' '.join(self.command)} failed:\n{self.errors.read()}")
            self.output.seek(0)
            result = json.load(self.output)
        seconds = usage.ru_utime + usage.ru_stime
        return Run(result["summary"], result["flows"], seconds, usage.ru_maxrss / 1024)

    def take_turn(self, seconds: float) -> Run | None:
        """Lets it run for a moment, and then stops it."""
        os.kill(self.child.pid, signal.SIGCONT)
        time.sleep(seconds)
        os.kill(self.child.pid, signal.SIGSTOP)
        return self.result(wait=False)


def run(arguments: Sequence[str], environment: Mapping[str, str] | None = None) -> Run:
    result = Process(arguments, environment).result(wait=True)
    assert result
    return result


def side_by_side(*jobs: Job, least: int = 1) -> list[list[Run]]:
    """Repeats each job until all have finished `least` times.

    They take turns on one core, so that a machine whose speed drifts slows all of them alike.
    """
    results: list[list[Run]] = [[] for _ in jobs]
    running: dict[int, Process] = {}
    binary()
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        while min(map(len, results)) < least:
            for index, job in enumerate(jobs):
                if index not in running:
                    running[index] = Process(job.arguments, job.environment)
                if result := running[index].take_turn(job.turn_seconds):
                    results[index].append(result)
                    del running[index]
    finally:
        os.sched_setaffinity(0, cores)
        for process in running.values():
            process.child.kill()
            process.child.wait()
    return results


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints Markdown, each row as soon as it is ready."""
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
