import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import qroof

BELL = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2


@pytest.fixture
def prover():
    """A user's prover, which proves C ≥ 2F − 1 on two qubits, and never ends on two qutrits."""
    file = Path(qroof.__file__).parents[2] / "tests/provers/bell-fidelity.so"
    if not file.exists():
        pytest.skip("the test prover is in the build tree only")
    return {"plugins": file, "prove": "bell-fidelity"}


def concurrence(psi):
    return 2 * abs(psi[0] * psi[3] - psi[1] * psi[2])


@pytest.mark.filterwarnings("ignore::qroof.RoofWarning")
def test_a_prover_gives_the_bound_of_a_measure_that_has_none(prover):
    rho = 0.8 * BELL + 0.2 * np.diag([0, 1, 0, 0])
    result = qroof.roof(rho, concurrence, (2, 2), refine=False, **prover)
    assert (result.proof, result.prover) == ("bell-fidelity", "bell-fidelity")
    assert result.lower_bound == approx(0.6, abs=1e-12)
    assert np.trace(result.proved_witness @ rho) == approx(0.6, abs=1e-12)


@pytest.mark.parametrize("factors", [False, True])
def test_a_proof_survives_pickling_and_saving(factors, prover, rho, command, tmp_path):
    result = qroof.roof(0.8 * BELL + 0.2 * rho, "concurrence", whole_space=True, **prover)
    result = pickle.loads(pickle.dumps(result))
    assert result.proved_witness == approx(2 * BELL - np.eye(4), abs=1e-12)
    result.save(tmp_path / "out.npz", factors=factors)
    saved = np.load(tmp_path / "out.npz")
    assert ("rho" in saved, "certificate" in saved) == (not factors, True)
    if factors:
        v = saved["eigenvectors"]
        assert v @ saved["witness_coefficients"] @ v.conj().T == approx(result.witness, abs=1e-12)
    [report] = command("verify", tmp_path / "out.npz", "--plugin", prover["plugins"])
    assert report["lower_bound"] == result.lower_bound


def test_without_a_prover_there_is_no_proved_witness(prover):
    assert qroof.roof(BELL, "concurrence").proved_witness is None
    with pytest.warns(qroof.RoofWarning, match="bell-fidelity: it needs two qubits"):
        assert qroof.roof(qroof.ghz_w_state(0.8), "tangle", **prover).prover is None


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_names_the_prover_and_can_stop_it(threads, prover):
    seen = []

    def watch(progress):
        seen.append(progress)
        return progress.prover is None

    rho = qroof.random_density_matrix(9, 2, seed=1)
    with pytest.warns(qroof.RoofWarning, match="interrupted"):
        result = qroof.roof(rho, "concurrence", threads=threads, on_progress=watch, **prover)
    assert seen[-1].prover == result.prover == "bell-fidelity"
    assert 0 <= seen[-1].lower_bound <= result.value


def test_a_result_that_was_pickled_before_proofs_opens(rho, tmp_path):
    result = qroof.roof(rho, "entropy")
    for fields in (vars(result), result._engine_fields):
        for name in ("proof", "accuracy", "prover"):
            fields.pop(name, None)
    result = pickle.loads(pickle.dumps(result))
    assert (result.proof, result.accuracy, result.proved_witness) == (None, None, None)
    result.save(tmp_path / "out.npz")
    assert np.load(tmp_path / "out.npz")["value"] == result.value
