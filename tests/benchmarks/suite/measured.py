"""States of four to six qubits as a laboratory finds them: full rank, and no symmetry."""

import re
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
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


def compared(options: Namespace) -> Iterator[Case]:
    """Five qubits get only the quick measures, since a solve that is cut off gives no ratio."""
    for name in ("lab-w-4", "lab-ghz-4", "lab-w-5", "lab-ghz-5"):
        for measure in (*SMOOTH, "geometric", *KINKED) if name.endswith("4") else SMOOTH:
            if re.search(options.only, f"{name}, {measure}"):
                yield case_of(options, name, measure)


def release(options: Namespace) -> None:
    """Today's build against the release, on one thread each."""

    def both(case: Case) -> list[dict[str, Any]]:
        flags = ("--threads", 1, "--time-limit", CUT_OFF_SECONDS)
        return [evaluate(build, case, *flags) for build in (options.release, options.build)]

    chosen = list(compared(options))
    ratios: dict[str, list[float]] = {"all": [], "smooth": [], "with kinks": []}
    print("| Case | Release, s | Today, s | Ratio | Value, less the release's |")
    print("| --- | ---: | ---: | ---: | ---: |")
    with ThreadPoolExecutor(options.jobs) as pool:
        for case, (old, new) in zip(chosen, pool.map(both, chosen), strict=True):
            ratio = old["seconds"] / new["seconds"]
            for group in ("all", "with kinks" if case.measure in KINKED else "smooth"):
                ratios[group].append(ratio)
            times = [
                f"{side['seconds']:.1f}" + ("" if side["status"] == "converged" else " (open)")
                for side in (old, new)
            ]
            cells = [case.name, *times, f"{ratio:.1f}", f"{new['value'] - old['value']:+.0e}"]
            print("|", " | ".join(cells), "|", flush=True)
    for group, values in ratios.items():
        if values:
            print(f"{group}: geometric mean {geometric_mean(values):.1f}, {len(values)} cases")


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
