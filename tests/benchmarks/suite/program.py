"""Runs the built programs."""

import json
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from cases import Case


@contextmanager
def state_file(case: Case) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "state.npy"), case.rho)
        yield Path(folder, "state.npy")


def json_lines(*command: object) -> list[dict[str, Any]]:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


def eval_command(build: Path, file: Path, case: Case, *flags: object) -> list[str]:
    dims = ",".join(map(str, case.dims))
    words = [build / "bin/qroof", "eval", file, "--measure", case.measure, "--dims", dims, "--json"]
    return list(map(str, [*words, *flags]))


def evaluate(build: Path, case: Case, *flags: object) -> dict[str, Any]:
    """The result of `qroof eval`, with the process's peak memory as `megabytes`."""
    with state_file(case) as file:
        peak = file.with_name("peak")
        command = eval_command(build, file, case, *flags)
        result = json_lines("/usr/bin/time", "-f", "%M", "-o", peak, *command)[0]
        return {**result, "megabytes": int(peak.read_text()) / 1024}
