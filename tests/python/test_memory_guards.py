"""A plugin's guard goes by what the process may take, and not by the machine's memory."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource
import numpy as np
import qroof

resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
try:
    {call}
except qroof.InputError as error:
    print(error)
"""


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ('qroof.roof(np.eye(20000, 1).ravel(), "geometric", (2, 2, 5000))', "half of the 1 GB"),
        (
            'qroof.roof(qroof.random_density_matrix(64, 64, seed=1), "entropy", optimizer="bfgs")',
            "over the limit of 0.5 GB",
        ),
    ],
)
def test_a_limit_on_the_process_counts(call, message, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    script = SCRIPT.format(call=call)
    assert message in subprocess.check_output([sys.executable, "-c", script], text=True)
