"""The measurements of qroof on its own."""

import math
import subprocess
import time
import timeit
from argparse import Namespace
from statistics import geometric_mean, median

import cases
import numpy as np
from cases import Case
from program import eval_command, evaluate, json_lines, state_file


def named(name: str) -> Case:
    return next(case for case in cases.generated() if case.name == name)


def inner_loop(options: Namespace) -> None:
    found = json_lines(options.build / "bin/bench_inner_loop")[0]
    tuned, plain = 1e6 * found["tuned_evaluation"], 1e6 * found["plain_evaluation"]
    print(
        f"3x3, rank 9, k = 18: {tuned:.1f} µs, plain loop {plain:.1f} µs, {plain / tuned:.1f} times"
    )
    a, b = np.ones((200, 100), complex), np.ones((100, 100), complex)
    numpy_rate = (
        8e-9 * a.size * 100 * 20 / median(timeit.repeat(lambda: a @ b, number=20, repeat=15))
    )
    share = found["product_gflop"] / max(numpy_rate, found["product_rate"]) / found["iteration"]
    print(f"products: qroof {found['product_rate']:.0f} GFLOP/s, NumPy {numpy_rate:.0f}")
    print(f"rank 100: {1e3 * found['iteration']:.2f} ms an iteration, products {share:.0%} of it")


def threads(options: Namespace) -> None:
    for name, flags in (("qutrits", ("--restarts", 32)), ("isotropic-10", ())):
        seconds: dict[int, list[float]] = {1: [], 2: []}
        for _ in range(5):
            for count, times in seconds.items():
                result = evaluate(options.build, named(name), "--threads", count, *flags)
                times.append(result["seconds"])
        one, two = median(seconds[1]), median(seconds[2])
        print(
            name, *flags, f": {one:.2f} s on one thread, {two:.2f} s on two, {one / two:.2f} times"
        )


def werner(options: Namespace) -> None:
    weight = (1 - math.sqrt(1 - 0.5**2)) / 2
    exact = -weight * math.log2(weight) - (1 - weight) * math.log2(1 - weight)
    for d in (10, 15):
        result = evaluate(options.build, Case("", "entropy", (d, d), cases.werner(d, -0.5)))
        print(
            f"{d}x{d}: error {result['value'] - exact:+.0e}, {result['status']}, cardinality "
            f"{result['cardinality']}, {result['seconds']:.1f} s, {result['megabytes']:.0f} MB",
            flush=True,
        )


def low_rank(options: Namespace) -> None:
    rng = np.random.default_rng(1)
    for d in (10, 16, 24, 32):
        case = Case("", "entropy", (d, d), cases.random_mixed(rng, d * d, 4))
        seeds = range(1, options.seeds + 1)
        runs = [evaluate(options.build, case, "--threads", 1, "--seed", seed) for seed in seeds]
        seconds, megabytes = (median(run[key] for run in runs) for key in ("seconds", "megabytes"))
        print(
            f"{d}x{d}: {1e3 * seconds:.0f} ms, {megabytes:.0f} MB (ρ is {16 * d**4 / 2**20:.1f} MB)"
        )


def start(options: Namespace) -> None:
    qroof, case = str(options.build / "bin/qroof"), named("qubits")
    with state_file(case) as file:
        commands = {
            "eval on two qubits": eval_command(options.build, file, case),
            "--version": [qroof, "--version"],
            "describe, which loads one plugin": [qroof, "describe", "entropy"],
            "list, which loads all": [qroof, "list"],
        }
        times: dict[str, list[float]] = {name: [] for name in commands}
        for _ in range(200):
            for name, command in commands.items():
                began = time.perf_counter()
                subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
                times[name].append(time.perf_counter() - began)
    for name, seconds in times.items():
        print(f"{name}: {1e3 * median(seconds):.1f} ms")


def portable(options: Namespace) -> None:
    ratios = []
    for case in cases.generated():
        if case.rank > 25:
            continue
        totals = {options.build: 0.0, options.portable: 0.0}
        for seed in range(1, 4 * options.seeds + 1):
            for build in totals:
                totals[build] += evaluate(build, case, "--threads", 1, "--seed", seed)["seconds"]
        ratios.append(totals[options.portable] / totals[options.build])
    flags = ("--threads", 1, "--no-refine", "--optimizer-param", "max_iterations=100")
    large = [
        median(evaluate(build, named("isotropic-10"), *flags)["seconds"] for _ in range(5))
        for build in (options.portable, options.build)
    ]
    print(f"portable / native: geometric mean {geometric_mean(ratios):.2f}, most {max(ratios):.2f}")
    print(f"100 iterations at rank 100: {large[0] / large[1]:.2f}")
