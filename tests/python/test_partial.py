"""The least roof that fits a few expectation values, or the counts of a few settings."""

import doctest
import functools
import itertools
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import qroof

pytestmark = pytest.mark.filterwarnings("ignore::qroof.RoofWarning")

LETTERS = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]]}
LETTERS["Z"] = [[1, 0], [0, -1]]
PAIRS = ["".join(word) for word in itertools.product("IXYZ", repeat=2)][1:]
BELL = np.array([1, 0, 0, 1]) / np.sqrt(2)


def pauli(word):
    return functools.reduce(np.kron, [np.array(LETTERS[letter]) for letter in word])


def least(data, measure, dims=None, **options):
    return qroof.roof(data, measure, dims, partial=True, threads=1, **options)


def mixture(result):
    return (result.psi.T * result.p) @ result.psi.conj()


def entangled_state(d, seed):
    pure = qroof.random_density_matrix(d, 1, seed=seed)
    return 0.9 * pure + 0.1 * qroof.random_density_matrix(d, d, seed=seed + 100)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("measure", ["entropy", "concurrence"])
def test_each_mean_raises_the_bound_until_it_is_the_roof(measure, seed):
    rho = entangled_state(4, seed)
    roof = qroof.roof(rho, measure).value
    means = {word: np.trace(pauli(word) @ rho).real for word in PAIRS}
    order = sorted(PAIRS, key=lambda word: -abs(means[word]))
    before = 0
    for count in (2, 4, 7, 11, 15):
        found = least({word: means[word] for word in order[:count]}, measure, accuracy=1e-7)
        assert before - 1e-6 <= found.value <= roof + 1e-6
        fitted = [np.trace(pauli(word) @ mixture(found)).real for word in order[:count]]
        assert fitted == pytest.approx([means[word] for word in order[:count]], abs=1e-10)
        before = found.value
    assert before == pytest.approx(roof, abs=1e-6)


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_all_means_of_a_state_of_low_rank_give_its_roof(rank):
    rho = qroof.random_density_matrix(4, rank, seed=rank)
    found = least({word: np.trace(pauli(word) @ rho) for word in PAIRS}, "entropy")
    assert found.value == pytest.approx(qroof.roof(rho, "entropy").value, abs=1e-6)


@pytest.mark.parametrize("seed", [2, 5])
@pytest.mark.parametrize(
    ("measure", "dims"),
    [("entropy", (2, 3)), ("linear-entropy", (3, 3)), ("negativity", (2, 2)), ("coherence", (3,))],
)
def test_a_proved_bound_never_exceeds_the_roof_of_the_state(measure, dims, seed, tmp_path):
    d = int(np.prod(dims))
    rho = entangled_state(d, seed)
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(3, d, d)) + 1j * rng.normal(size=(3, d, d))
    operators = rho + 0.02 * (noise + noise.conj().swapaxes(1, 2))
    rows = [(a, np.trace(a @ rho).real + 0.001, 0.002) for a in operators]
    found = least(rows, measure, dims, prove=True, accuracy=1e-5, save=tmp_path / "out.npz")
    assert 0.7 * found.value - 1e-5 < found.lower_bound <= found.value
    assert found.value <= qroof.roof(rho, measure, dims, accuracy=1e-5).value + 1e-4
    in_span = found.proved_offset * np.eye(d) + np.tensordot(found.proved_weights, operators, 1)
    assert found.proved_witness == pytest.approx(in_span, abs=1e-10)
    for psi in found.psi:
        value, _ = qroof.value_and_gradient(psi, measure, dims)
        assert np.vdot(psi, in_span @ psi).real <= value
    assert qroof.verify(tmp_path / "out.npz").lower_bound == pytest.approx(found.lower_bound)


def test_means_on_the_edge_of_the_states():
    found = least({"XX": 1, "ZZ": 1}, "entropy", prove=True)
    assert found.value == pytest.approx(1, abs=1e-6)
    assert 1 - 1e-5 < found.lower_bound <= 1
    assert sum(found.pauli_witness.values()) == pytest.approx(found.lower_bound)
    assert least({"XX": 1, "ZZ": 0.6}, "concurrence").value == pytest.approx(0.6, abs=1e-6)


def test_ten_qubits_are_proved_from_their_stabilizers(tmp_path):
    strings = ["X" * 10] + ["I" * i + "ZZ" + "I" * (8 - i) for i in range(9)]
    options = {"prove": True, "accuracy": 1e-4, "save": tmp_path / "ten.npz"}
    found = least(dict.fromkeys(strings, 0.98), "linear-entropy", **options)
    assert 0.8**2 / 2 - 1e-3 < found.lower_bound <= found.value
    assert qroof.verify(tmp_path / "ten.npz").passed
    assert (tmp_path / "ten.npz").stat().st_size < 2**20


def test_a_measure_that_is_a_function_and_of_any_size():
    def measure(psi):
        return 1e4 * abs(psi[0] * psi[3] - psi[1] * psi[2]) ** 2

    found = least([(1e-3 * np.outer(BELL, BELL), 0.85e-3)], measure, (2, 2), accuracy=1e-2)
    assert found.value == pytest.approx(1e4 * 0.35**2, abs=0.1)
    assert found.lower_bound is None


def test_qutip_and_qiskit_operators_keep_their_subsystems():
    qutip = pytest.importorskip("qutip")
    info = pytest.importorskip("qiskit.quantum_info")
    x, z, one = qutip.sigmax(), qutip.sigmaz(), qutip.qeye(2)
    ket = qutip.tensor(qutip.bell_state("00"), qutip.basis(2, 0))
    sum_of_two = info.SparsePauliOp(["IXX", "IZZ", "IZZ"], [1, 0.5, 0.5])
    for rows in (
        [(qutip.tensor(x, x, one), 0.9), (qutip.tensor(z, z, one), 0.8)],
        [(ket, 0.85)],
        [(sum_of_two, 1.7)],
        [(info.Pauli("IXX"), 0.9), (info.Operator(info.Pauli("IZZ")), 0.8)],
        [(info.Statevector(np.kron([1, 0], BELL)), 0.85)],
    ):
        assert least(rows, "linear-entropy", cut=[0]).value == pytest.approx(0.245, abs=1e-6)
        assert least(rows, "linear-entropy", cut=[2]).value == pytest.approx(0, abs=1e-6)
    found = least([(sum_of_two, 1.7)], "linear-entropy")
    assert np.trace(sum_of_two.to_matrix() @ mixture(found)) == pytest.approx(1.7)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plain.txt", "# run 3\nxx 0.92 ± 0.02\n-ZZ -0.8\n"),
        ("german.csv", "Pauli;Mean;Error\nXX;0,92;0,02\nZZ;0,8;\n"),
        ("pandas.csv", ",error,string,mean\n0,0.02,XX,0.92\n1,0,ZZ,4/5\n"),
        ("object.json", '{"XX": [0.92, 0.02], "ZZ": {"mean": 0.8}}'),
        ("lists.json", '{"operators": ["XX", "ZZ"], "means": [0.92, 0.8], "errors": [0.02, 0]}'),
    ],
)
def test_the_layouts_of_a_table(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert least(tmp_path / name, "linear-entropy").value == pytest.approx(0.245, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("XX,0.9\nZZZ,0.8", "line 2: ZZZ has dimension 8"),
        ("XX,0.9\nZQ,0.8", "line 2: 'ZQ' is no Pauli string"),
        ("XX,0.9\nZZ,nan", "line 2: the mean 'nan'"),
        ("XX,0.9,-0.1", "at least 0"),
        ("XX,0.9,0.1,1000", "more cells"),
        ("string,mean,shots\nXX,0.9,100", "'shots'"),
        ("string mean\n", "no expectation values"),
        ("XX,1.2", "no state has these means.*0.2"),
        ("XX,0.9\nXX,0.7", "no state has these means.*0.1"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(text, cause, tmp_path):
    (tmp_path / "means.csv").write_text(text)
    with pytest.raises(qroof.InputError, match=cause):
        least(tmp_path / "means.csv", "entropy")


def test_options_that_need_a_whole_state_are_refused(tmp_path):
    for option in ({"concave": True}, {"threshold": True}, {"trace_out": [0]}, {"max_rank": 1}):
        with pytest.raises(qroof.InputError):
            least({"XX": 0.9}, "entropy", **option)
    (tmp_path / "means.csv").write_text("XX,0.9\nZZ,0.8")
    with pytest.raises(qroof.InputError, match="partial"):
        qroof.roof({"file": tmp_path / "means.csv"}, "entropy")


def test_a_mean_is_swept_in_a_pipeline(tmp_path):
    state = {"means": [0.6], "kets": [{"family": "ghz", "n": 3}]}
    experiment = {"state": state, "measure": "gme-concurrence", "verify": True}
    experiment |= {"solve": {"prove": True, "accuracy": 1e-5}}
    experiment |= {"sweep": {"state.means.0": [0.4, 0.6, 0.9]}}
    study = tmp_path / "study.yaml"
    study.write_text(json.dumps({"decompositions": True, "experiments": [experiment]}))
    rows = qroof.run(study, output=tmp_path / "out")
    assert [row["lower_bound"] for row in rows] == pytest.approx([0, 0.2, 0.8], abs=1e-4)
    assert all(row["verification"]["passed"] and row["exact"] is None for row in rows)


def two_settings(qubits, shots, noise, seed):
    rng, d = np.random.default_rng(seed), 2**qubits
    even = np.array([i.bit_count() % 2 == 0 for i in range(d)]) * 2 / d
    ends = np.isin(np.arange(d), (0, d - 1)) / 2
    return {
        letter * qubits: {
            f"{i:0{qubits}b}": int(n)
            for i, n in enumerate(rng.multinomial(shots, (1 - noise) * ideal + noise / d))
            if n > 0
        }
        for letter, ideal in (("X", even), ("Z", ends))
    }


def test_the_witness_of_counts_uses_only_what_was_measured():
    found = qroof.roof_from_counts(two_settings(3, 5000, 0.1, 1), "gme-concurrence", partial=True)
    assert 0.69 < found.confident_bound < found.value < 0.825
    used = [word for word, coefficient in found.pauli_witness.items() if abs(coefficient) > 1e-9]
    assert all(set(word) <= set("IX") or set(word) <= set("IZ") for word in used)


def test_few_shots_of_many_outcomes_do_not_mislead_the_choice_of_the_witness():
    data = two_settings(6, 100, 0.05, 1)
    found = qroof.roof_from_counts(data, "linear-entropy", partial=True, refine=False)
    assert found.confident_bound > 0.05


def test_the_counts_of_ten_qubits_need_no_matrix(tmp_path):
    data = two_settings(10, 20_000, 0.1, 1)
    options = {"partial": True, "save": tmp_path / "ten.npz"}
    found = qroof.roof_from_counts(data, "entropy", **options)
    # A fidelity of 0.85 is all that the two settings prove.
    assert 0.55 < found.confident_bound < 0.5919
    assert found.confident_bound < found.value
    assert found.pauli_witness["X" * 10] > 0
    assert qroof.verify(options["save"]).confident_bound == pytest.approx(found.confident_bound)
    # These counts have no readout error, so undoing one raises the bound.
    readout = [[0.999, 0.002], [0.001, 0.998]]
    raised = qroof.roof_from_counts(data, "entropy", readout=readout, **options)
    assert 0.03 < raised.confident_bound - found.confident_bound < 0.1
    assert qroof.verify(options["save"]).passed
    doubted = qroof.roof_from_counts(data, "entropy", calibration_error=0.01, **options)
    assert 0.03 < found.confident_bound - doubted.confident_bound < 0.07


def altered(file, name, change):
    with np.load(file) as saved:
        entries = dict(saved)
    entries[name] = change(entries[name])
    np.savez(file.with_name("altered.npz"), **entries)
    try:
        return qroof.verify(file.with_name("altered.npz")).passed
    except qroof.InputError:
        return False


@pytest.mark.parametrize(
    ("data", "options", "names"),
    [
        (
            {"XX": 0.9, "ZZ": 0.8},
            {},
            "lower_bound means proved_offset proved_weights partial_intercept partial_slope"
            " partial_target mean_string_coefficients partial_version",
        ),
        (
            {"XXI": 0.8, "ZZI": 0.7},
            {"accuracy": 1e-5},
            "lower_bound proved_offset proved_weights partial_proof_coefficients",
        ),
        (
            two_settings(2, 1000, 0.1, 1),
            {"counts": True, "bootstrap": 0},
            "confident_bound confident_witness confident_intercept confident_target counts",
        ),
        (
            two_settings(8, 1000, 0.1, 1),
            {"counts": True},
            "confident_bound confident_intercept confident_target counts bet_stake shots",
        ),
    ],
)
def test_an_altered_archive_fails(data, options, names, tmp_path):
    file = tmp_path / "out.npz"
    least(data, "entropy", prove=True, **options).save(file)
    assert altered(file, "value", lambda x: x)
    for name in names.split():
        assert not altered(file, name, lambda x: x + (0.01 if x.dtype.kind in "fc" else 1)), name


def test_the_saved_samples_still_verify(source):
    report = qroof.verify(source / "tests/partial/partial-1.npz")
    assert report.lower_bound == pytest.approx(0.67, abs=1e-5)
    for name in ("counts-1.npz", "register-1.npz"):
        file = source / "tests/partial" / name
        with np.load(file) as saved:
            assert qroof.verify(file).confident_bound == pytest.approx(saved["confident_bound"])
            assert saved["confident_bound"] > 0.4


def test_the_page_shows_what_its_examples_give(source, tmp_path):
    page = (source / "docs/partial-data.md").read_text()
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
    folders = [Path(qroof.__file__).parent / place for place in ("bin", "../../bin")]
    path = os.pathsep.join([*map(str, folders), os.environ["PATH"]])
    words = ["sh", "-ec", blocks["sh"]]
    output = subprocess.check_output(words, cwd=tmp_path, env={"PATH": path}, text=True).split()
    for line in blocks["text"].splitlines():
        assert line == "…" or " ".join(line.split()) in " ".join(output)
    examples = doctest.DocTestParser().get_doctest(blocks["pycon"], {}, "page", None, 0)
    assert doctest.DocTestRunner().run(examples) == (0, 3)
    (tmp_path / "study.yaml").write_text(blocks["yaml"])
    bounds = [row["lower_bound"] for row in qroof.run(tmp_path / "study.yaml")]
    assert bounds[0] == 0 < bounds[1] < bounds[2] < bounds[3]


def test_classify_proves_depth_and_cuts():
    ghz = {"XXXX": 0.9, "ZZII": 0.95, "IZZI": 0.95, "IIZZ": 0.95}
    assert qroof.classify(ghz, partial=True).depth == [4, 4]
    pair = qroof.classify({"XXI": 0.6, "ZZI": 0.45}, partial=True)
    assert (pair.separable, pair.depth) == (False, [2, 3])
    assert [cut["separable"] for cut in pair.cuts] == [False, False, None]
    assert qroof.classify({"XXI": 0.6, "ZZI": 0.4}, partial=True).separable is None


@pytest.mark.parametrize("seed", range(5))
def test_classify_never_calls_the_means_of_a_product_entangled(seed):
    kets = [qroof.random_state(2, seed=3 * seed + i) for i in range(3)]
    psi = functools.reduce(np.kron, kets)
    words = ["".join(w) for w in np.random.default_rng(seed).choice(list("IXYZ"), (12, 3))]
    means = {word: (np.vdot(psi, pauli(word) @ psi).real, 1e-12) for word in words}
    assert qroof.classify(means, partial=True).separable is None
