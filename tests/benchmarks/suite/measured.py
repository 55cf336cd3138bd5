"""The states of real studies: blocks of spin chains, thermal rings, and measured qubits."""

import re
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import cases
import numpy as np
from cases import Case
from program import evaluate

SMOOTH = ("entropy", "linear-entropy", "meyer-wallach")
KINKED = ("concurrence", "negativity", "gme-concurrence")
ACROSS_THE_MIDDLE = ("entropy", "linear-entropy", "concurrence", "negativity")
CUT_OFF_SECONDS = 60
HARD = Path(__file__).parents[1] / "hard/cases.json"


def state(options: Namespace, name: str) -> np.ndarray:
    """`name` is lab-w-N or lab-ghz-N. With --cases, it is the table's state of that name."""
    if options.cases:
        table = cases.from_table(options.cases, (*SMOOTH, *KINKED, "geometric"))
        return next(case.rho for case in table if case.name.startswith(name))
    n = int(name[-1])
    ideal = cases.ghz_ket(n) if "ghz" in name else cases.w_ket(n)
    flipped = [cases.pure(ideal[np.arange(2**n) ^ 2**i]) for i in range(n)]
    noise = cases.random_mixed(np.random.default_rng(n), 2**n, 2**n)
    return 0.8 * cases.pure(ideal) + 0.1 * np.mean(flipped, axis=0) + 0.1 * noise


def case_of(options: Namespace, name: str, measure: str) -> Case:
    n = int(name[-1])
    dims = (2 ** (n // 2), 2 ** (n - n // 2)) if measure in ACROSS_THE_MIDDLE else (2,) * n
    return Case(f"{name}, {measure}", measure, dims, state(options, name))


def hard_cases(options: Namespace) -> list[Case]:
    table = cases.from_table(options.cases or HARD, (*SMOOTH, *KINKED, "geometric"))
    return [case for case in table if re.search(options.only, case.name)]


def time_and_status(result: dict[str, Any]) -> str:
    status = "" if result["status"] == "converged" else f" ({result['status']})"
    return f"{result['seconds']:.1f}{status}"


def hard(options: Namespace) -> None:
    """Weakly entangled states and kinks, on all cores."""
    print("| Case | Rank | Seconds |\n| --- | ---: | ---: |")
    for case in hard_cases(options):
        result = evaluate(options.build, case, "--time-limit", CUT_OFF_SECONDS)
        print(f"| {case.name} | {result['rank']} | {time_and_status(result)} |", flush=True)


def release(options: Namespace) -> None:
    """Today's build against the last release on those, on one thread each."""

    def both(case: Case) -> list[dict[str, Any]]:
        flags = ("--threads", 1, "--time-limit", CUT_OFF_SECONDS)
        return [evaluate(build, case, *flags) for build in (options.release, options.build)]

    chosen = hard_cases(options)
    ratios = []
    print("| Case | Release, s | Today, s | Ratio | Value, less the release's |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with ThreadPoolExecutor(options.jobs) as pool:
        for case, (old, new) in zip(chosen, pool.map(both, chosen), strict=True):
            ratios.append(old["seconds"] / new["seconds"])
            times = [time_and_status(old), time_and_status(new)]
            cells = [case.name, *times, f"{ratios[-1]:.1f}", f"{new['value'] - old['value']:+.0e}"]
            print("|", " | ".join(cells), "|", flush=True)
    print(f"geometric mean {geometric_mean(ratios):.2f}")


def hardest(options: Namespace) -> None:
    """Two minutes on all cores."""
    for name, measure in (("lab-w-6", "entropy"), ("lab-ghz-5", "gme-concurrence")):
        if re.search(options.only, name):
            result = evaluate(options.build, case_of(options, name, measure), "--time-limit", 120)
            print(
                f"{name}, {measure}: {result['value']:.10f}, {result['status']}, gap "
                f"{result['gap']:.0e}, {result['cardinality']} members, {result['seconds']:.0f} s, "
                f"{result['megabytes']:.0f} MB",
                flush=True,
            )
