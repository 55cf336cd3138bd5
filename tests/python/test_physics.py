"""Spin Hamiltonians, their lowest levels and evolution, against QuTiP."""

import numpy as np
import pytest
import qutip
from pytest import approx

import qroof


def on_sites(dims, letters, sites):
    product = qutip.qeye(dims)
    for letter, site in zip(letters, sites, strict=True):
        spin = qutip.jmat((dims[site] - 1) / 2, letter)
        product = product * qutip.expand_operator(spin, dims, site)
    return product


def random_model(dims, rng, strings=("xx", "yy", "zz", "xy", "x", "y", "z")):
    """A ring with a coefficient of its own at each place, for qroof and for QuTiP."""
    n = len(dims)
    terms, h = {}, 0
    for letters in strings:
        weights = rng.normal(size=n)
        terms[letters] = {"spin": letters, "along": "ring", "coefficient": weights.tolist()}
        for start, weight in enumerate(weights):
            h += weight * on_sites(dims, letters, [(start + i) % n for i in range(len(letters))])
    return terms, h


def gaussian(rng, *shape):
    return rng.normal(size=shape) + 1j * rng.normal(size=shape)


def thermal(hamiltonian, **keys):
    return {"family": "thermal", "hamiltonian": hamiltonian, **keys}


def mesolve(h, rho, time, jumps):
    options = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**6}
    return qutip.mesolve(h, rho, [0, time], jumps, options=options).states[-1].full()


def test_spins_of_any_size_on_chosen_sites():
    dims, rng = [2, 3, 4], np.random.default_rng(1)
    terms, h = random_model(dims, rng)
    pair = gaussian(rng, 8, 8)
    pair += pair.conj().T
    terms |= {
        "square": {"spin": "zz", "sites": [[1, 1], [2, 2]], "coefficient": [0.3, -0.2]},
        "hopping": {"spin": ["+-", "-+"], "sites": [2, 0]},
        "pauli": {"pauli": "Y", "sites": [0]},
        "matrix": {"operator": pair, "sites": [2, 0], "coefficient": 0.1},
    }
    h += 0.3 * on_sites(dims, "zz", [1, 1]) - 0.2 * on_sites(dims, "zz", [2, 2])
    h += on_sites(dims, "+-", [2, 0]) + on_sites(dims, "-+", [2, 0]) + 2 * on_sites(dims, "y", [0])
    h += 0.1 * qutip.expand_operator(qutip.Qobj(pair, dims=[[4, 2]] * 2), dims, [2, 0])
    gibbs = (-h / 1.5).expm()
    found = qroof.state(thermal(terms, dims=dims, temperature=1.5))
    assert found == approx((gibbs / gibbs.tr()).full(), abs=1e-12)


@pytest.mark.parametrize(
    ("dims", "time"), [([2, 2], 0.7), ([2, 2], 40), ([2, 3], 2), ([3, 2, 2], 1), ([2] * 5, 0.3)]
)
def test_evolution_agrees_with_mesolve(dims, time):
    rng = np.random.default_rng(len(dims))
    terms, h = random_model(dims, rng)
    sites, d = range(len(dims)), int(np.prod(dims))
    rates, local, whole = rng.random(len(dims)), gaussian(rng, 2, 2), gaussian(rng, d, d) / d
    qubits = [s for s in sites if dims[s] == 2]
    jumps = [
        {"spin": "-", "rate": rates.tolist()},
        {"spin": "+", "rate": 0.1, "collective": True},
        {"operator": local, "rate": 0.05, "subsystems": qubits},
        {"operator": whole, "rate": 0.2},
    ]
    theirs = [
        *(rates[s] ** 0.5 * on_sites(dims, "-", [s]) for s in sites),
        0.1**0.5 * sum(on_sites(dims, "+", [s]) for s in sites),
        *(0.05**0.5 * qutip.expand_operator(qutip.Qobj(local), dims, s) for s in qubits),
        0.2**0.5 * qutip.Qobj(whole, dims=[dims, dims]),
    ]
    rho = qutip.Qobj(qroof.random_density_matrix(d, 2, seed=d), dims=[dims, dims])
    for ours, collapses in [(jumps, theirs), ([], [])]:
        step = {"evolve": {"time": time, "hamiltonian": terms, "jumps": ours}}
        assert qroof.state(rho, [step]) == approx(mesolve(h, rho, time, collapses), abs=1e-9)


def test_a_long_time_gives_the_steady_state():
    terms, h = random_model([2, 3], np.random.default_rng(2))
    step = {"evolve": {"time": 1e6, "hamiltonian": terms, "jumps": {"spin": "-"}}}
    steady = qutip.steadystate(h, [on_sites([2, 3], "-", [s]) for s in (0, 1)])
    found = qroof.state({"ket": [1, 0, 0, 0, 0, 0], "dims": [2, 3]}, [step])
    assert found == approx(steady.full(), abs=1e-10)


@pytest.mark.parametrize("dims", [[2, 3], [2, 3, 2, 2, 3, 2, 2]])
def test_without_jumps_a_ket_stays_a_ket(dims):
    terms, h = random_model(dims, np.random.default_rng(3))
    ket = qroof.random_state(h.shape[0], seed=4)
    found = qroof.state({"ket": ket, "dims": dims}, [{"evolve": {"time": 3, "hamiltonian": terms}}])
    energies, vectors = np.linalg.eigh(h.full())
    assert found == approx(vectors @ (np.exp(-3j * energies) * (vectors.conj().T @ ket)), abs=1e-12)


@pytest.mark.parametrize(
    ("dims", "strings"),
    [([2] * 9, ("xx", "yy", "zz", "x", "z")), ([2, 3, 4, 3, 2, 2], ("xx", "zz", "xy", "y", "z"))],
)
def test_sparse_levels_agree_with_dense_ones(dims, strings):
    terms, h = random_model(dims, np.random.default_rng(5), strings)
    energies, vectors = np.linalg.eigh(h.full())
    for count, keys in [(1, {"temperature": 0}), (4, {"levels": 4, "temperature": 0.5})]:
        weights = np.exp(-(energies[:count] - energies[0]) / 0.5)
        expected = (vectors[:, :count] * weights / weights.sum()) @ vectors[:, :count].conj().T
        assert np.abs(qroof.state(thermal(terms, dims=dims, **keys)) - expected).max() < 1e-10


def test_kets_are_reduced_without_their_density_matrix():
    ket = qroof.random_state(2**16, seed=6)
    parts = ket.reshape([2] * 16).transpose([3, 9, *(s for s in range(16) if s not in (3, 9))])
    expected = parts.reshape(4, -1) @ parts.reshape(4, -1).conj().T
    assert qroof.state(ket, [{"keep": [3, 9]}], dims=[2] * 16) == approx(expected, abs=1e-14)
    # 14 qubits are left, of rank 4, and the entropy of the first is that of a Bell pair.
    bell = np.kron([1, 0, 0, 1], qroof.random_state(2**14, seed=7)) / 2**0.5
    result = qroof.roof(bell, "entropy", [2] * 16, trace_out=[14, 15], threads=1)
    assert (result.rank, result.value) == (4, approx(1, abs=1e-9))


def test_large_families_are_kets():
    pair = qroof.state({"family": "w", "n": 16}, [{"keep": [0, 15]}])
    assert qroof.concurrence_two_qubits(pair) == approx(2 / 16, abs=1e-7)


def test_a_degenerate_last_level_is_kept_whole():
    singlet_and_triplet = thermal({"spin": ["xx", "yy", "zz"], "along": "chain"}, n=2, levels=2)
    with pytest.warns(qroof.RoofWarning, match="kept whole: 4 states"):
        assert qroof.state(singlet_and_triplet) == approx(np.eye(4) / 4, abs=1e-15)


def test_dims_may_still_group_the_qubits_of_a_hamiltonian():
    ring = {"pauli": "XZ", "along": "ring"}
    for hamiltonian, keys in [({"XXIZ": 1}, {}), (ring, {"n": 4}), ({"XXIZ": 1, "a": ring}, {})]:
        plain = thermal(hamiltonian, temperature=1, **keys)
        assert qroof.state(plain | {"dims": [4, 4]}) == approx(qroof.state(plain), abs=1e-15)
        assert qroof.state(plain | {"dims": [4, 4]}, [{"keep": [0]}]).shape == (4, 4)


STUDY = """experiments:
  - measure: entropy
    state:
      family: thermal
      dims: [2, 3]
      temperature: 1
      hamiltonian:
        bond: {spin: zz, sites: [0, 1], coefficient: 1}
    steps:
      - evolve:
          time: 1
          jumps: [{operator: [[0, 1], [0, 0]], subsystems: [0], rate: 1}]
      - keep: [0, 1]
"""


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("spin: zz", "spin: zq", "8: .*'zq' is no string of spin operators"),
        ("spin: zz", "pauli: ZZ", "8: .*do not fit a site of 3 levels"),
        ("spin: zz", "spin: +-", "8: .*not Hermitian"),
        ("spin: zz", "spin: zz, pauli: ZZ", "8: .*give one of"),
        ("spin: zz", "operator: [[0, 1], [0, 0]]", "8: .*not Hermitian"),
        ("sites: [0, 1]", "sites: [0, 2]", "8: .*there is no site 2"),
        ("sites: [0, 1]", "sites: [0]", "8: .*acts on 2 sites at once"),
        ("sites: [0, 1]", "site: [0, 1]", "8: .*did you mean 'sites'"),
        ("coefficient: 1", "coefficient: [1, 2]", "8: .*lists 2 numbers"),
        ("dims: [2, 3]", "levels: 1", "[78]: .*need 'n'"),
        ("dims: [2, 3]", "n: 13", "5: .*above the limit of 4096.*'levels'"),
        ("temperature: 1", "levels: 7", "6: .*from 1 to 6"),
        ("time: 1", "time: -1", "11: .*'time' must be"),
        ("time: 1", "time: 1e12", "11: .*rounding would spoil"),
        ("rate: 1", "rate: -1", "12: .*'rate' must be"),
        ("subsystems: [0]", "subsystems: [1]", "12: .*does not fit sites of dims 3"),
        ("keep: [0, 1]", "keep: [0, 2]", "13: .*must name different subsystems"),
    ],
)
def test_a_mistake_is_reported_with_its_line(tmp_path, right, wrong, message):
    (tmp_path / "study.yaml").write_text(STUDY.replace(right, wrong))
    with pytest.raises(qroof.InputError, match="study.yaml:" + message):
        qroof.run(tmp_path / "study.yaml")
