"""One timed run of the trefftz command."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[1]
TREFFTZ = os.environ.get("TREFFTZ", str(PROJECT / "target/release/trefftz"))


@dataclass(frozen=True)
class Run:
    """The whole process's time, and the peak memory of the largest process in it."""

    seconds: float
    megabytes: float
    summary: Any


def solve(model: Path, options: list[str], launcher: list[str] | None = None) -> Run:
    command = [*(launcher or []), TREFFTZ, "solve", str(model), "--json", *options]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        text = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    # Linux counts in units of 1,024 bytes.
    return Run(seconds, usage.ru_maxrss * 1.024e-3, json.loads(text))


def median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_headings(*headings: str) -> None:
    print()
    print_row(*headings)
    print_row(*["---"] * len(headings))
