"""The two-copy bound on the linear entropy beside numqi's, one thread each.

numqi's answer is not a proof, and may lie above the roof. So qroof must prove a bound as high as
numqi's, or come within 1e-5 of the best decomposition if numqi's is closer than that.
"""

import argparse
import re
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import cases
import numpy as np
import program

MEASURE = "linear-entropy"
CLOSE = 1e-5
# Each time limit is this much longer than the last.
STEP = 1.2


def generated() -> Iterator[cases.Case]:
    rng = np.random.default_rng(1)
    yield cases.Case("qubit-qutrit", MEASURE, (2, 3), cases.random_mixed(rng, 6, 6))
    yield cases.Case("qutrits", MEASURE, (3, 3), cases.random_mixed(rng, 9, 9))
    yield cases.Case("rank4-3x3", MEASURE, (3, 3), cases.random_mixed(rng, 9, 4))
    yield cases.Case("horodecki", MEASURE, (3, 3), cases.horodecki(0.225))


def by_numqi(case: cases.Case) -> tuple[float, float]:
    """Its bound, and the seconds."""
    import numqi

    began = time.perf_counter()
    bound = numqi.entangle.get_linear_entropy_entanglement_ppt(case.rho, case.dims)
    return float(bound), time.perf_counter() - began


def by_qroof(build: Path, case: cases.Case, target: float) -> tuple[float, float]:
    """The same under the shortest time limit that reaches the target, with the solve and the check.

    If the prover stops by itself below the target, this is its last word.
    """
    flags = ("--prover", "two-copies", "--threads", 1, "--accuracy", CLOSE / 2)
    limit = 0.002
    with program.state_file(case) as file:
        while True:
            command = program.eval_command(build, file, case, *flags, "--time-limit", limit)
            result = program.json_lines(*command)[0]
            if result["lower_bound"] >= target or result["status"] != "time_limit":
                return result["lower_bound"], result["seconds"]
            limit *= STEP


def report(options: argparse.Namespace) -> None:
    source = cases.from_table(options.cases, [MEASURE]) if options.cases else generated()
    print("| Case | Best value | numqi: bound | s | qroof: proved | s | Ratio |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    ratios = []
    for case in source:
        if not re.search(options.only, case.name):
            continue
        value = program.evaluate(options.build, case, "--threads", 1)["value"]
        peer, peer_seconds = by_numqi(case)
        target = min(peer, value - CLOSE)
        ours, seconds = by_qroof(options.build, case, target)
        ratios.append(peer_seconds / seconds if ours >= target else 1)
        ratio = f"{ratios[-1]:.0f}" if ours >= target else "not reached"
        cells = [f"{value:.7f}", f"{peer:.7f}", f"{peer_seconds:.1f}", f"{ours:.7f}"]
        print("|", " | ".join([case.name, *cells, f"{seconds:.3f}", ratio]), "|", flush=True)
    if ratios:
        print(f"geometric mean {geometric_mean(ratios):.0f}, least {min(ratios):.0f}")
