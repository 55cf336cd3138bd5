import numpy as np
from pytest import approx

from qroof import inspect


def test_inspect_gives_the_negativity_of_the_partial_transpose(tmp_path):
    factor = np.random.default_rng(1).normal(size=(6, 2, 2)) @ [1, 1j]
    rho = factor @ factor.conj().T / np.linalg.norm(factor) ** 2
    np.savez(tmp_path / "one.npz", rho=rho, dims=[2, 3])
    found = inspect(tmp_path / "one.npz")
    tensor = rho.reshape(2, 3, 2, 3)
    transposed = np.linalg.norm(tensor.transpose(2, 1, 0, 3).reshape(6, 6), "nuc")
    realigned = np.linalg.norm(tensor.transpose(0, 2, 1, 3).reshape(4, 9), "nuc")
    assert (found["variable"], found["dims"], found["rank"]) == ("rho", [2, 3], 2)
    assert found["cuts"] == [
        {
            "cut": [0],
            "negativity": approx((transposed - 1) / 2, abs=1e-12),
            "log_negativity": approx(np.log2(transposed), abs=1e-12),
            "realignment_norm": approx(realigned, abs=1e-12),
        }
    ]


def test_inspect_gives_a_list_for_a_stack(tmp_path):
    np.save(tmp_path / "grid.npy", np.tile(np.eye(4) / 4, (2, 3, 1, 1)))
    assert [state["label"] for state in inspect(tmp_path / "grid.npy")][2:4] == ["0,2", "1,0"]
