import json
import subprocess
from pathlib import Path

import pytest

import qroof


@pytest.fixture(scope="session")
def source():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def command():
    """Runs the program that belongs to the package under test, and parses its JSON lines."""
    package = Path(qroof.__file__).parent
    program = package / "bin/qroof" if (package / "bin").exists() else package / "../../bin/qroof"

    def run(*words):
        output = subprocess.check_output([program, *map(str, words), "--json"], text=True)
        return [json.loads(line) for line in output.splitlines()]

    return run


@pytest.fixture(scope="session")
def compiled_measure(source, tmp_path_factory):
    """A user's plugin, old-measure, which is the linear entropy."""
    host = source / "tests/host"
    file = tmp_path_factory.mktemp("plugins") / "old-measure.so"
    flags = ["-shared", "-fPIC", "-I", host / "frozen"]
    subprocess.run(["cc", *flags, host / "old_measure.c", "-lm", "-o", file], check=True)
    return file


@pytest.fixture
def rho():
    """An entangled state of two qubits, complex and of rank 2."""
    return qroof.random_density_matrix(4, 2, seed=3)
