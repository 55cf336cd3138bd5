"""Measures qroof beside numqi, and on its own."""

import argparse
import os
from pathlib import Path

# Before NumPy and PyTorch load: everything here is timed on one thread.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

PARTS = (
    "peer",
    "proving",
    "inner-loop",
    "threads",
    "werner",
    "low-rank",
    "start",
    "portable",
    "symmetry",
    "reach",
    "hard",
    "release",
    "hardest",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default all")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--portable", type=Path, default=Path("build/portable"))
    parser.add_argument("--release", type=Path, default=Path("build/release/build"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cutoff", type=float, default=45, help="seconds that numqi may restart")
    parser.add_argument("--jobs", type=int, default=1, help="cases at a time, a core each")
    parser.add_argument(
        "--cases", type=Path, help="a table of states instead of the generated ones"
    )
    parser.add_argument("--only", default="", help="a regular expression on the case's name")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}")

    import alone
    import comparison
    import large
    import measured
    import proving

    for part in options.parts or PARTS:
        print(f"\n## {part}\n", flush=True)
        if part == "peer":
            comparison.report(options)
        elif part == "proving":
            proving.report(options)
        elif part in ("symmetry", "reach"):
            getattr(large, part)(options)
        elif part in ("hard", "release", "hardest"):
            getattr(measured, part)(options)
        else:
            getattr(alone, part.replace("-", "_"))(options)


if __name__ == "__main__":
    main()
