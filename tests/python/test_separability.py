"""Thresholds, verdicts and `classify`, against what is known by other means."""

import csv
import doctest
import functools
import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from test_altered_archives import save, verify

import qroof

GHZ = np.array([1, 0, 0, 0, 0, 0, 0, 1]) / 2**0.5
W = np.array([0, 1, 1, 0, 1, 0, 0, 0]) / 3**0.5
BELL = np.array([1, 0, 0, 1]) / 2**0.5


def noisy(state, visibility):
    rho = np.outer(state, state.conj()) if state.ndim == 1 else state
    return visibility * rho + (1 - visibility) * np.eye(len(rho)) / len(rho)


def transpose_threshold(rho, dims):
    """Where the partial transpose of the noisy state stops being positive; may be above 1."""
    turned = rho.reshape(*dims, *dims).swapaxes(0, 2).reshape(rho.shape)
    return 1 / (1 - len(rho) * np.linalg.eigvalsh(turned)[0])


def test_no_verdict_contradicts_the_partial_transpose():
    rng = np.random.default_rng(1)
    undecided = []
    for seed in range(1000):
        dims = (2, 2 + seed % 2)
        d = dims[0] * dims[1]
        rank = 1 + seed // 2 % d
        rho = qroof.random_density_matrix(d, rank, seed=seed)
        edge = transpose_threshold(rho, dims)
        offset = rng.choice([-1, 1]) * 10 ** rng.uniform(-10, -1)
        visibility = min(edge + offset, 1)
        found = qroof.classify(noisy(rho, visibility), dims, threads=1)
        if found.separable is None:
            undecided += [abs(visibility - edge)] if visibility < 1 or rank == d else []
            assert found.distance < 1e-6
        else:
            assert found.separable == (visibility < edge)
            assert found.schmidt_number == ([1, 1] if found.separable else [2, 2])
    assert max(undecided, default=0) < 1e-7


def planted(dims, partitions, rank, count, rng):
    """A mixture of sums of `rank` products over the blocks of a partition."""

    def product(blocks):
        sizes = [int(np.prod([dims[party] for party in block])) for block in blocks]
        ket = functools.reduce(np.kron, [rng.normal(size=(n, 2)) @ [1, 1j] for n in sizes])
        order = [party for block in blocks for party in block]
        return ket.reshape([dims[party] for party in order]).transpose(np.argsort(order)).ravel()

    chosen = [partitions[i % len(partitions)] for i in range(count)]
    kets = np.array([sum(product(blocks) for _ in range(rank)) for blocks in chosen])
    return kets.T @ kets.conj() / np.linalg.norm(kets) ** 2


@pytest.mark.parametrize("count", [2, 7, 12, 40])
def test_no_verdict_contradicts_a_planted_mixture(count):
    rng = np.random.default_rng(count)
    pair, cuts = [[[0], [1]]], [[[0], [1, 2]], [[1], [0, 2]], [[2], [0, 1]]]
    two = qroof.classify(planted((3, 3), pair, 1, count, rng), (3, 3))
    three = qroof.classify(planted((2, 2, 2), [[[0], [1], [2]]], 1, count, rng))
    ranks = qroof.classify(planted((3, 3), pair, 2, count, rng), (3, 3))
    blocks = qroof.classify(planted((2, 2, 2), cuts, 1, count, rng))
    assert two.schmidt_number[0] == three.depth[0] == 1
    assert ranks.schmidt_number[0] <= 2
    assert blocks.depth[0] <= 2
    if count == 40:
        assert two.separable is three.separable is True
        assert ranks.schmidt_number[1] <= 2
        assert blocks.depth[1] <= 2
    if count == 2:
        assert two.separable is None
        assert two.distance < 1e-6


def test_bound_entanglement_is_proved():
    horodecki = qroof.classify({"family": "horodecki", "a": 0.3})
    assert (horodecki.separable, horodecki.schmidt_number[0]) == (False, 2)
    smolin = qroof.classify({"family": "smolin"}, steps=[{"white_noise": 0.5}])
    assert smolin.depth == [2, 2]
    assert [cut["separable"] for cut in smolin.cuts] == [False] * 4 + [True] * 3


def test_a_pipeline_classifies_each_point(tmp_path):
    (tmp_path / "study.yaml").write_text(
        "experiments: [{state: {family: isotropic, d: 3, f: 0}, measure: schmidt-tail,\n"
        "  classify: true, sweep: {state.f: [0.3, 0.6, 0.7]}}]"
    )
    rows = qroof.run(tmp_path / "study.yaml", output=tmp_path / "out")
    assert [row["classification"]["schmidt_number"] for row in rows] == [[1, 1], [2, 2], [3, 3]]
    with (tmp_path / "out/results.csv").open() as table:
        assert [row["least_schmidt_number"] for row in csv.DictReader(table)] == ["1", "2", "3"]


def test_a_large_state_of_low_rank_gets_its_distance_from_the_members():
    rho = planted((6, 12), [[[0], [1]]], 1, 3, np.random.default_rng(1))
    result = qroof.roof(rho, "entropy", (6, 12), prove=True)
    assert result.verdict == "undecided whether separable across 0|1"
    assert result.free_distance < 1e-3


def test_a_large_ket_is_classified_by_fidelities():
    assert qroof.classify({"family": "ghz", "n": 11}).depth == [11, 11]


@pytest.mark.parametrize(
    ("state", "measure", "threshold"),
    [
        (BELL, "entropy", 1 / 3),
        (BELL, "old-measure", 1 / 3),
        ({"family": "ghz", "n": 3}, {"name": "geometric", "depth": 2}, 3 / 7),
        (GHZ, "sqrt-tangle", 0.6955427),
        (W, "tangle", 1),
        (W, "meyer-wallach", 0.177973876),
        (np.array([0.6, 0.8]), "coherence", 0),
        (np.eye(4) / 4, "concurrence", 1),
    ],
)
@pytest.mark.filterwarnings("ignore::qroof.RoofWarning")
def test_every_measure_has_a_threshold(state, measure, threshold, compiled_measure):
    result = qroof.roof(state, measure, threshold=True, plugins=compiled_measure)
    assert result.threshold == pytest.approx(threshold, abs=1e-6)
    assert result.threshold_lower is result.verdict is None


def test_a_measure_that_never_vanishes_has_no_threshold():
    with pytest.warns(qroof.RoofWarning) as heard:
        result = qroof.roof(BELL, lambda psi: 1 + abs(psi[0]) ** 4, threshold=True)
    assert result.threshold is None
    assert any("positive on white noise" in str(each.message) for each in heard)


def test_zero_is_proved_or_called_undecided(tmp_path):
    zero = qroof.roof(noisy(BELL, 0.33), "entropy", prove=True)
    assert (zero.upper_bound, zero.verdict) == (0, "separable across 0|1")
    zero.save(tmp_path / "zero.npz")
    assert qroof.verify(tmp_path / "zero.npz").upper_bound == 0
    edge = qroof.roof(np.diag([0.5, 0, 0, 0.5]), "entropy", prove=True)
    assert edge.upper_bound > 0
    assert edge.verdict == "undecided whether separable across 0|1"
    assert 0 < edge.free_distance < 1e-6


def test_a_rounded_input_puts_a_close_verdict_in_doubt():
    rho = np.round(noisy(np.array([0.6, 0, 0, 0.8]), 0.342465), 6)
    rho[0, 0] += 1 - rho.trace()
    rho[0, 0] += 2e-5
    with pytest.warns(qroof.RoofWarning) as heard:
        qroof.classify(rho)
    assert any("may not hold for your state" in str(each.message) for each in heard)


def test_altered_certificates_fail(tmp_path):
    entries = save(tmp_path, W, "--measure gme-concurrence --threshold --prove")
    report = verify(tmp_path, entries)
    assert report["verdict"] == "genuinely multipartite entangled"
    assert report["threshold_lower"] <= 0.478980793 <= report["threshold_upper"]
    for change in (
        {"threshold_lower": entries["threshold_lower"] + 1e-9},
        {"threshold_upper": entries["threshold_upper"] - 1e-9},
        {"verdict": "biseparable"},
        {"upper_bound": 0.0},
        {"free_kets": entries["free_kets"][:, ::-1]},
        {"free_partitions": entries["free_partitions"][::-1] * 0},
        {"free_partitions": entries["free_partitions"] + 3},
        {"free_witness": entries["free_witness"] * 1.01},
        {"free_witness_multipliers": entries["free_witness_multipliers"] * 0.99},
        {"free_witness_level": 1},
        {"separability_version": 2},
        {"measure": "tangle"},
    ):
        assert verify(tmp_path, entries | change) is None, list(change)
    for name in ("free_kets", "free_witness", "separability_version"):
        assert verify(tmp_path, {k: v for k, v in entries.items() if k != name}) is None


def test_the_sample_of_each_certificate_verifies(source):
    report = qroof.verify(source / "tests/cli/separability-1.npz")
    assert report.passed
    assert report.threshold_upper - report.threshold_lower < 1.01e-6
    assert qroof.verify(source / "tests/cli/fidelity-1.npz").lower_bound > 0.3


@pytest.mark.parametrize(("ket", "visibility"), [(W, 0.6), (W, 0.9), (GHZ, 0.6)])
def test_the_fidelity_proves_most_of_the_geometric_measure(ket, visibility):
    result = qroof.roof(noisy(ket, visibility), "geometric", (2, 2, 2), prove=["fidelity"])
    assert 0.93 * result.value < result.lower_bound <= result.value


@pytest.mark.parametrize(("d", "k", "fidelity"), [(3, 2, 0.9), (5, 2, 0.7), (8, 6, 0.9)])
def test_the_schmidt_tail_of_isotropic_states_is_its_cheap_bound(d, k, fidelity):
    exact = np.sin(np.arccos((k / d) ** 0.5) - np.arccos(fidelity**0.5)) ** 2
    state = qroof.isotropic_state(d, fidelity)
    result = qroof.roof(state, "schmidt-tail", k=k, symmetry=True)
    assert exact - 1e-11 < result.lower_bound <= exact
    assert result.value == pytest.approx(exact, abs=1e-8)


def test_the_page_prints_what_it_shows(source, tmp_path):
    page = (source / "docs/separability.md").read_text()
    path = f"{Path(qroof.__file__).parents[2] / 'bin'}:{os.environ['PATH']}"
    sessions = re.findall(r"```console\n\$ (.*)\n((?:.*\n)*?)```", page)
    assert len(sessions) >= 3
    for command, shown in sessions:
        printed = subprocess.check_output(
            command, shell=True, cwd=tmp_path, env={**os.environ, "PATH": path}, text=True
        )
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
