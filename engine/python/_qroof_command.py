"""The `qroof` command. It stands outside the package so that it starts without importing NumPy."""

import os
import signal
import sys


def main() -> None:
    # Python ignores these two, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    program = os.path.join(os.path.dirname(__file__), "qroof", "bin", "qroof")
    os.execv(program, [program, *sys.argv[1:]])
