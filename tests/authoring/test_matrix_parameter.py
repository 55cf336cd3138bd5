"""The manual's Fisher information takes its generator in each way that the manual names."""

import json

import numpy as np
import pytest
import scipy.io

import qroof

PLUGIN = "build/fisher.so"
EVAL = ["eval", "rho.npy", "--plugin", PLUGIN, "--measure", "fisher", "--param"]
RHO = qroof.random_density_matrix(3, 3, seed=5)
# Complex and unlike its transpose, so that a swap of rows and columns would show.
H = np.array([[1, 0.5 - 1j, 0], [0.5 + 1j, 0, -0.25j], [0, 0.25j, -1]])
WRITTEN = "[[1, 0.5-1i, 0], [0.5+1i, 0, -0.25j], [0, 0.25j, -1]]"


def fisher(h):
    """Braunstein and Caves's formula, which the roof of 4 Var equals."""
    p, v = np.linalg.eigh(RHO)
    weights = np.subtract.outer(p, p) ** 2 / np.add.outer(p, p)
    return pytest.approx(2 * np.sum(weights * abs(v.conj().T @ h @ v) ** 2), abs=1e-7)


@pytest.fixture(scope="module", autouse=True)
def files(desk):
    assert fisher(H).expected != fisher(H.T)
    np.save(desk.folder / "rho.npy", RHO)
    np.save(desk.folder / "h.npy", H)
    np.savetxt(desk.folder / "h.txt", H)
    scipy.io.savemat(desk.folder / "h.mat", {"H": H, "other": H.T})


def pipeline(desk, generator):
    return desk.write(
        "fisher.yaml",
        f"plugins: [{PLUGIN}]\nexperiments:\n  - state: {{file: rho.npy}}\n"
        f"    measure: {{name: fisher, generator: {generator}}}\n",
    )


@pytest.mark.parametrize("generator", [WRITTEN, "h.npy", "@h.npy", "h.txt", "h.mat:H"])
def test_eval(desk, generator):
    assert desk.rows(*EVAL, f"generator={generator}")[0]["value"] == fisher(H)


@pytest.mark.parametrize("generator", [WRITTEN, "h.npy", "{file: h.mat, variable: H}"])
def test_a_pipeline(desk, generator):
    assert desk.rows("run", pipeline(desk, generator))[0]["value"] == fisher(H)


def test_python(desk):
    for generator in (H, H.tolist(), desk.folder / "h.npy", f"{desk.folder}/h.mat:H"):
        result = qroof.roof(RHO, "fisher", generator=generator, plugins=desk.folder / PLUGIN)
        assert result.value == fisher(H)


def test_a_saved_result_needs_the_file_no_more(desk):
    np.save(desk.folder / "brief.npy", H)
    desk.qroof(*EVAL, "generator=brief.npy", "--save", "fisher.npz")
    (desk.folder / "brief.npy").unlink()
    assert desk.rows("verify", "fisher.npz", "--plugin", PLUGIN)[0]["value"] == fisher(H)
    assert "generator" in json.loads(str(np.load(desk.folder / "fisher.npz")["parameters"]))


def test_a_changed_file_is_not_resumed_from(desk):
    for h in (H, H.T):
        np.save(desk.folder / "changing.npy", h)
        rows = desk.rows("run", pipeline(desk, "changing.npy"), "--output", "changing")
        assert rows[0]["value"] == fisher(h)


def test_describe_and_check(desk):
    assert "a matrix such as" in desk.qroof("describe", "fisher", "--plugin", PLUGIN)
    assert (
        desk.rows("describe", "fisher", "--plugin", PLUGIN)[0]["parameters"][0]["type"] == "matrix"
    )
    assert "dims 3\n" in desk.qroof("check", PLUGIN, "--param", "generator=h.npy")


def test_a_mistake_is_named_with_its_place(desk):
    assert "row 1 has length 1, not 2" in desk.refusal(*EVAL, "generator=[[1, 0], [0]]")
    assert "absent.npy" in desk.refusal(*EVAL, "generator=absent.npy")
    assert "Hermitian" in desk.refusal(*EVAL, "generator=[[1, 0], [0, 1]]")
    message = desk.refusal("run", pipeline(desk, "[[1, x], [0, 1]]"))
    assert "fisher.yaml:4" in message
    assert "measure.generator.0.1: 'x' is not a number" in message
