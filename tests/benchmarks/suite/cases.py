"""The states of the comparison: families with closed forms, and seeded random ones."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

TOLERANCE = 1e-8
PEER_MEASURES = ("entropy", "concurrence", "tangle")


@dataclass
class Case:
    name: str
    measure: str
    dims: tuple[int, ...]
    rho: np.ndarray
    roof: float = float("inf")  # from a closed form, if there is one

    @property
    def rank(self) -> int:
        return int((np.linalg.eigvalsh(self.rho) > 1e-13).sum())

    @property
    def cardinality(self) -> int:
        return max(2 * self.rank, self.rank + 4)


@dataclass
class Run:
    first_descent: float | None  # seconds, if the first descent arrived
    right_answer: float  # seconds, or the cut-off
    error: float


def random_mixed(rng: np.random.Generator, d: int, rank: int) -> np.ndarray:
    g = rng.normal(size=(d, rank)) + 1j * rng.normal(size=(d, rank))
    return g @ g.conj().T / np.linalg.norm(g) ** 2


def pure(ket: np.ndarray) -> np.ndarray:
    return np.outer(ket, ket.conj()) / np.vdot(ket, ket).real


def ghz_ket(n: int) -> np.ndarray:
    return np.eye(2**n)[[0, -1]].sum(0)


def w_ket(n: int) -> np.ndarray:
    return np.eye(2**n)[[2**i for i in range(n)]].sum(0)


def noisy(rho: np.ndarray, p: float) -> np.ndarray:
    return p * rho + (1 - p) * np.eye(len(rho)) / len(rho)


def isotropic(d: int, f: float) -> np.ndarray:
    return noisy(pure(np.eye(d).ravel()), (f * d * d - 1) / (d * d - 1))


def werner(d: int, f: float) -> np.ndarray:
    swap = np.eye(d * d).reshape(d, d, d, d).transpose(1, 0, 2, 3).reshape(d * d, d * d)
    return ((d - f) * np.eye(d * d) + (d * f - 1) * swap) / (d**3 - d)


def horodecki(a: float) -> np.ndarray:
    rho = a * np.eye(9)
    rho[np.ix_([0, 4, 8], [0, 4, 8])] = a
    rho[6, 6] = rho[8, 8] = (1 + a) / 2
    rho[6, 8] = rho[8, 6] = np.sqrt(1 - a * a) / 2
    return rho / (8 * a + 1)


def binary_entropy(p: float) -> float:
    return float(-sum(x * np.log2(x) for x in (p, 1 - p) if x > 0))


def entropy_from_concurrence(c: float) -> float:
    return binary_entropy((1 - np.sqrt(1 - c * c)) / 2)


def wootters(rho: np.ndarray) -> float:
    weights, vectors = np.linalg.eigh(rho)
    factor = (vectors * np.sqrt(weights.clip(0)))[:, weights > 1e-14]
    flip = np.fliplr(np.diag([-1, 1, 1, -1]))
    singular = np.linalg.svd(factor.T @ flip @ factor, compute_uv=False)
    return float(max(0, 2 * singular[0] - singular.sum()))


def isotropic_entropy(d: int, f: float) -> float:
    if f > 4 * (d - 1) / d**2:
        return float(np.log2(d) + d * (f - 1) * np.log2(d - 1) / (d - 2))
    y = (np.sqrt(f) + np.sqrt((d - 1) * (1 - f))) ** 2 / d
    return float(binary_entropy(y) + (1 - y) * np.log2(d - 1)) if f > 1 / d else 0.0


def ghz_w_tangle(p: float) -> float:
    if p > 0.5 + 3 * np.sqrt(465) / 310:
        return float(1 - (1 - p) * (1.5 + np.sqrt(465) / 18))
    return float(max(0, p * p - 8 * np.sqrt(6) / 9 * np.sqrt(p * (1 - p) ** 3)))


def generated() -> Iterator[Case]:
    rng = np.random.default_rng(1)

    def mixed(d: int, rank: int) -> np.ndarray:
        return random_mixed(rng, d, rank)

    def thermal(d: int, beta: float) -> np.ndarray:
        g = rng.normal(size=(d, d)) + 1j * rng.normal(size=(d, d))
        energies, vectors = np.linalg.eigh((g + g.conj().T) / np.sqrt(8 * d))
        weights = np.exp(-beta * energies)
        return (vectors * weights / weights.sum()) @ vectors.conj().T

    ghz, w = pure(ghz_ket(3)), pure(w_ket(3))
    qubits, measured = mixed(4, 3), 0.6 * ghz + 0.4 * mixed(8, 8)
    yield Case("qubits", "entropy", (2, 2), qubits, entropy_from_concurrence(wootters(qubits)))
    yield Case("qubits-concurrence", "concurrence", (2, 2), qubits, wootters(qubits))
    yield Case("qubit-qutrit", "entropy", (2, 3), mixed(6, 4))
    yield Case("qutrits", "entropy", (3, 3), mixed(9, 9))
    yield Case("near-pure-3x3", "entropy", (3, 3), 0.98 * mixed(9, 1) + 0.02 * mixed(9, 9))
    yield Case("horodecki", "entropy", (3, 3), horodecki(0.225))
    yield Case("thermal-4x4", "entropy", (4, 4), thermal(16, 5))
    yield Case("rank5-4x4", "entropy", (4, 4), mixed(16, 5))
    yield Case("rank8-4x4", "entropy", (4, 4), mixed(16, 8))
    yield Case("rank4-8x8", "entropy", (8, 8), mixed(64, 4))
    yield Case("isotropic-3-separable", "entropy", (3, 3), isotropic(3, 0.3), 0)
    yield Case(
        "isotropic-3-high", "entropy", (3, 3), isotropic(3, 0.95), isotropic_entropy(3, 0.95)
    )
    yield Case(
        "isotropic-3-concurrence", "concurrence", (3, 3), isotropic(3, 0.6), 3**0.5 * (0.6 - 1 / 3)
    )
    yield Case("isotropic-5", "entropy", (5, 5), isotropic(5, 0.3), isotropic_entropy(5, 0.3))
    yield Case("isotropic-10", "entropy", (10, 10), isotropic(10, 0.3), isotropic_entropy(10, 0.3))
    yield Case("werner-3", "entropy", (3, 3), werner(3, -0.5), entropy_from_concurrence(0.5))
    yield Case("werner-8", "entropy", (8, 8), werner(8, -0.5), entropy_from_concurrence(0.5))
    for p in (0.5, 0.62, 0.7, 0.9):
        yield Case(f"ghz-w-{p}", "tangle", (2, 2, 2), p * ghz + (1 - p) * w, ghz_w_tangle(p))
    for p in (0.65, 0.71, 0.8):
        in_w_class = p < 0.6955
        yield Case(
            f"ghz-noise-{p}", "tangle", (2, 2, 2), noisy(ghz, p), 0 if in_w_class else np.inf
        )
    yield Case("ghz-lab", "tangle", (2, 2, 2), 0.85 * ghz + 0.15 * mixed(8, 8))
    yield Case("noisy-ghz-tangle", "tangle", (2, 2, 2), measured)
    yield Case("noisy-ghz-cut", "entropy", (2, 4), measured)


def from_table(table: Path, measures: Sequence[str] = PEER_MEASURES) -> Iterator[Case]:
    """A JSON list of {name, state, measure, dims, value}, with .npy paths relative to it."""
    for row in json.loads(table.read_text()):
        if row["measure"] in measures:
            rho = np.load(table.parent / row["state"])
            yield Case(row["name"], row["measure"], tuple(row["dims"]), rho, row["value"])
