import pickle

import numpy as np
import pytest
from pytest import approx

import qroof


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ([], "is empty"),
        (0.5, r"the shape \(\) is neither"),
        (np.ones((2, 4)), r"the shape \(2, 4\) is neither"),
        (np.ones((2, 2, 2, 2)), "is neither"),
        ([[1, 0], [0]], "not an array of numbers"),
        ([["a", "b"], ["c", "d"]], "not an array of numbers"),
        (None, "missing, NaN or infinite"),
        (np.full((4, 4), np.inf), "NaN or infinite"),
        (np.ma.masked_equal(np.eye(4) / 4, 0), "missing"),
        (np.zeros(4), "zero|norm"),
        (np.eye(4), "not a density matrix.*repair=True"),
        (np.eye(6) / 6, "give the dims"),
        ([np.eye(4) / 4, np.eye(4)], "^state 1: not a density matrix"),
    ],
)
def test_a_bad_state(state, message):
    with pytest.raises(qroof.InputError, match=message):
        qroof.roof(state, "entropy")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"measure": "entropie"}, qroof.InputError, "did you mean 'entropy'"),
        ({"measure": {"alpha": 2}}, qroof.InputError, "a mapping with a 'name'"),
        ({"measure": {"name": "renyi", "alpha": 2}, "alpha": 3}, qroof.InputError, "twice"),
        ({"measure": "renyi", "alpha": -1}, qroof.InputError, "'alpha' must be a number from"),
        ({"measure": 3}, TypeError, "a name or a function"),
        ({"restart": 3}, qroof.InputError, "unknown entropy parameter 'restart'"),
        ({"dims": (2, 3)}, qroof.InputError, "multiply to 6"),
        ({"dims": (-2, -2)}, qroof.InputError, "'dims' must be from 1"),
        ({"dims": (2.0, 2.0)}, TypeError, "'dims' must be an integer"),
        ({"seed": -1}, qroof.InputError, "'seed' must be from 0"),
        ({"restarts": 0}, qroof.InputError, "'restarts' must be from 1"),
        ({"restarts": 2.5}, TypeError, "'restarts' must be a 64-bit integer, not 2.5"),
        ({"accuracy": np.nan}, qroof.InputError, "'accuracy' must be from"),
        ({"accuracy": "high"}, TypeError, "'accuracy' must be a number, not 'high'"),
        ({"cardinality": 1}, qroof.InputError, "below the state's rank"),
        ({"start": np.ones((4, 2))}, qroof.InputError, "not orthonormal"),
        ({"optimizer": "newton"}, qroof.InputError, "unknown optimizer"),
        ({"plugins": "missing.so"}, qroof.InputError, "cannot load plugin missing.so"),
        ({"prove": ["none"]}, qroof.InputError, "unknown prover 'none'"),
        ({"prove": 3}, TypeError, "'prove' must be True, False or names"),
        ({"on_progress": True}, TypeError, "'on_progress' must be a function"),
    ],
)
def test_a_bad_option(options, error, message, rho):
    with pytest.raises(error, match=message):
        qroof.roof(rho, **{"measure": "entropy", **options})


def test_a_file_name_is_no_state():
    with pytest.raises(TypeError, match=r"qroof.load\('rho.npy'\)"):
        qroof.roof("rho.npy", "entropy")


@pytest.mark.parametrize(
    ("error", "base"), [(qroof.InputError, ValueError), (qroof.ComputeError, RuntimeError)]
)
def test_errors_are_pythons_own_and_cross_processes(error, base):
    copy = pickle.loads(pickle.dumps(error("why")))
    assert isinstance(copy, base)
    assert (type(copy), str(copy)) == (error, "why")


def test_a_warning_points_at_the_caller_and_stays_in_the_result(rho):
    with pytest.warns(qroof.RoofWarning, match="trace|proves nothing") as caught:
        result = qroof.roof(2 * rho, "entropy", repair=True)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert caught[0].filename == __file__
    assert result.repair_distance > 0


def test_a_time_limit_gives_the_best_so_far(rho):
    with pytest.warns(qroof.RoofWarning, match="time limit"):
        result = qroof.roof(rho, "entropy", time_limit=1e-9)
    assert result.status == "time_limit"
    assert result.p.sum() == approx(1, abs=1e-12)
