"""Large states, with a symmetry and without."""

import functools
import re
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from statistics import geometric_mean

import cases
import numpy as np
from cases import Case
from program import evaluate

CUT_OFF_SECONDS = 300
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def noisy_w(n: int) -> np.ndarray:
    return cases.noisy(cases.pure(cases.w_ket(n)), 0.7)


def noisy_ghz(n: int) -> np.ndarray:
    return cases.noisy(cases.pure(cases.ghz_ket(n)), 0.7)


def heisenberg_ring(n: int) -> np.ndarray:
    """At the temperature 2."""
    bonds = [
        functools.reduce(np.kron, [p if k in (i, (i + 1) % n) else np.eye(2) for k in range(n)])
        for p in PAULI
        for i in range(n)
    ]
    energies, vectors = np.linalg.eigh(np.sum(bonds, axis=0).real)
    weights = np.exp((energies[0] - energies) / 2)
    return (vectors * weights / weights.sum()) @ vectors.T


def on_qubits(name: str, measure: str, n: int, make: Callable[[int], np.ndarray]) -> Case:
    return Case(f"{name}-{n}", measure, (2,) * n, make(n))


def solved(options: Namespace, case: Case, *flags: object) -> dict:
    half = ",".join(map(str, range(len(case.dims) // 2)))
    cut = ("--param", f"cut={half}") if case.measure == "entropy" else ()
    return evaluate(options.build, case, *cut, *flags)


def symmetry(options: Namespace) -> None:
    """With --symmetry against without. With --jobs, each solve has one thread."""
    threads = ("--threads", 1) if options.jobs > 1 else ()

    def ratio(case: Case) -> float:
        reduced = solved(options, case, "--symmetry", *threads)
        plain = solved(options, case, "--time-limit", CUT_OFF_SECONDS, *threads)
        print(
            f"{case.name}: {reduced['seconds']:.2f} s ({reduced['status']}) against "
            f"{plain['seconds']:.1f} s ({plain['status']}), "
            f"value {reduced['value'] - plain['value']:+.0e}",
            flush=True,
        )
        return float(plain["seconds"] / reduced["seconds"])

    listed = (
        Case("werner-8", "entropy", (8, 8), cases.werner(8, -0.5)),
        Case("werner-10", "entropy", (10, 10), cases.werner(10, -0.5)),
        Case("werner-15", "entropy", (15, 15), cases.werner(15, -0.5)),
        Case("isotropic-10", "entropy", (10, 10), cases.isotropic(10, 0.6)),
        on_qubits("ghz", "entropy", 6, noisy_ghz),
        on_qubits("w", "entropy", 6, noisy_w),
        on_qubits("ring", "meyer-wallach", 6, heisenberg_ring),
    )
    with ThreadPoolExecutor(options.jobs) as pool:
        ratios = list(pool.map(ratio, [c for c in listed if re.search(options.only, c.name)]))
    print(f"geometric mean {geometric_mean(ratios):.0f}")


def reach(options: Namespace) -> None:
    """States that only a symmetry brings within reach."""
    for case in (
        on_qubits("ghz", "gme-concurrence", 7, noisy_ghz),
        Case("werner-30", "entropy", (30, 30), cases.werner(30, -0.5)),
        on_qubits("ring", "meyer-wallach", 8, heisenberg_ring),
        on_qubits("w", "entropy", 10, noisy_w),
    ):
        if re.search(options.only, case.name):
            result = solved(options, case, "--symmetry", "--time-limit", 120)
            print(
                f"{case.name}, {case.measure}: {result['value']:.10f}, {result['status']}, "
                f"{result['cardinality']} members, {result['seconds']:.1f} s",
                flush=True,
            )
