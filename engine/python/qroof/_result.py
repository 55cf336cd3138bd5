"""What a solve reports."""

from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from . import _core
from ._arguments import ComplexArray, FilePath, RealArray
from ._inputs import BasisOrder
from ._measures import find_plugins, measure_source


@dataclass(frozen=True)
class Progress:
    """A solve under way. `value` is smoothed while the measure is being smoothed.

    While a prover is at work, `prover` is its name and `lower_bound` the best so far. While a
    threshold is sought, `threshold_lower` and `threshold_upper` are its bracket so far.
    """

    value: float
    gap: float | None
    cardinality: int
    iterations: int
    seconds: float
    prover: str | None = None
    lower_bound: float | None = None
    threshold_lower: float | None = None
    threshold_upper: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A roof, and the decomposition ρ = Σ pᵢ |ψᵢ⟩⟨ψᵢ| that attains `value`.

    Attributes:
        value: The measure's average over the decomposition: at least the convex roof.
        gap: The estimated distance to the roof, or None if it was not searched for.
        lower_bound, upper_bound: Proved bounds on the roof, or None.
        status: Why the solve stopped.
        proof: What proved the bound on the far side of the roof, or None.
        accuracy: The gap that "converged" stands for; with another status, the one reached.
        prover: The prover behind `proved_witness`, or None.
        symmetry: The symmetry that was used, or None. Each member then stands for its orbit.
        threshold: The estimated largest v at which v ρ + (1 − v) 1/d has a roof of zero.
        threshold_lower, threshold_upper: It is proved zero up to the one, positive above the other.
        verdict: What is proved in words, such as "separable across 0|1", or None.
        free_distance: If that is undecided, the distance to a state with a proved roof of zero.
        p: The weights, decreasing.
        psi: One normalised state a row, with the basis in the order of the state given.
        history, points: The value and U at each iteration, if they were kept.
    """

    value: float
    gap: float | None
    lower_bound: float | None
    upper_bound: float | None
    status: str
    # The defaults let results that were pickled without these fields open.
    proof: str | None = None
    accuracy: float | None = None
    prover: str | None = None
    symmetry: str | None = None
    threshold: float | None = None
    threshold_lower: float | None = None
    threshold_upper: float | None = None
    verdict: str | None = None
    free_distance: float | None = None
    measure: str
    parameters: dict[str, str]
    concave: bool
    optimizer: str
    dims: tuple[int, ...]
    rank: int
    cardinality: int
    seed: int
    dropped_weight: float
    repair_distance: float
    iterations: int
    evaluations: int
    seconds: float
    warnings: list[str]
    p: RealArray
    psi: ComplexArray
    history: RealArray
    points: list[ComplexArray]
    _engine_fields: dict[str, Any] = field(repr=False)
    _order: BasisOrder = field(repr=False)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Any other field of the engine's record."""
            try:
                return vars(self)["_engine_fields"][name]
            except KeyError:
                raise AttributeError(f"a result has no field '{name}'") from None

    @cached_property
    def witness(self) -> ComplexArray | None:
        """W with ⟨ψ|W|ψ⟩ ≤ m(ψ) on the range of ρ as far as the search saw, or None."""
        if self._engine_fields.get("multiplier") is None:
            return None
        return self._order.to_caller(_core.witness(self._engine_fields), 0, 1)

    @cached_property
    def gradient(self) -> ComplexArray:
        """The Hermitian D with d(value) = tr(D dρ), for each change of ρ that keeps its rank."""
        make = vars(self).get("_make_measure")
        if make is None:  # after pickling, when only a plugin can be found again
            keys = {"name": self.measure, **self.parameters}
            make = partial(measure_source, find_plugins(()), keys, parameters={})
        measure = make(dimension=self.psi.shape[1], dims=self.dims)
        return self._order.to_caller(_core.gradient(self._engine_fields, measure), 0, 1)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_make_measure"}

    @cached_property
    def proved_witness(self) -> ComplexArray | None:
        """W with ⟨ψ|W|ψ⟩ ≤ m(ψ) proved on the range of ρ (everywhere with whole_space), or None."""
        if self.prover is None:
            return None
        return self._order.to_caller(_core.proved_witness(self._engine_fields), 0, 1)

    @cached_property
    def pauli_witness(self) -> dict[str, float] | None:
        """The witness for every state by its Pauli strings, or None if there is none on qubits."""
        terms = _core.pauli_witness(self._engine_fields)
        if terms is None or not self._order.reversed_dims:
            return terms
        return {letters[::-1]: coefficient for letters, coefficient in terms.items()}

    def save(self, file: FilePath, *, factors: bool = False) -> None:
        """Writes the NumPy archive that `qroof verify` checks, in Kronecker order.

        With `factors`, and always past dimension 8192, it holds no d × d matrix.
        """
        _core.save_result(file, self._engine_fields, bool(factors))

    def __repr__(self) -> str:
        gap = "None" if self.gap is None else f"{self.gap:.1e}"
        name = "upper_bound" if self.concave else "lower_bound"
        bound = getattr(self, name)
        found = "" if self.threshold is None else f"threshold={self.threshold:.7f}, "
        found += "" if self.verdict is None else f"verdict={self.verdict!r}, "
        return (
            f"Result(value={self.value:.10g}, {found}gap={gap}, "
            f"{name}={'None' if bound is None else format(bound, '.10g')}, "
            f"status={self.status!r}, measure={self.measure!r}, dims={self.dims}, "
            f"rank={self.rank}, cardinality={self.cardinality})"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CountsResult(Result):
    """The roof of the state that fits some counts best, and what they say of the true state.

    The fields of `Result`, with its bounds, are for the fitted state alone.

    Attributes:
        confident_bound: The true state's roof is at least this, at `confidence`; or None.
        confident_witness: The W behind it, with ⟨ψ|W|ψ⟩ ≤ m(ψ) for every ψ.
        interval, bias: The bootstrap interval of `value`, and the resamples' mean less `value`.
        why_no_bound, why_no_interval: Set if that is None.
        deviance, expected_deviance: Of the fit, and what it is on average if the model holds.
        calibration_error, tolerated_error: What the bound allows for, and what takes it to zero.
        fits_well, misfit_error: If False, do not quote the bound; the error that a misfit suggests.
        label: Which state this is, if the counts are those of several.
    """

    confident_bound: float | None
    confidence: float
    confident_witness: ComplexArray | None
    confident_prover: str | None
    why_no_bound: str | None
    interval: tuple[float, float] | None
    bias: float | None
    resamples: int
    why_no_interval: str | None
    fitted_state: ComplexArray
    shots: float
    deviance: float | None
    expected_deviance: float | None
    label: str | None = None
    calibration_error: float = 0.0
    tolerated_error: float | None = None
    fits_well: bool = True
    misfit_error: float | None = None

    def __repr__(self) -> str:
        interval = self.interval and f"({self.interval[0]:.4g}, {self.interval[1]:.4g})"
        return (
            f"CountsResult(value={self.value:.4g}, interval={interval}, "
            f"confident_bound={self.confident_bound}, confidence={self.confidence}, "
            f"status={self.status!r}, measure={self.measure!r}, dims={self.dims})"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PartialResult(Result):
    """The least roof found among the states that have some means; `p` and `psi` are such a state.

    `gap`, `lower_bound` and the witnesses are about every state that fits.

    Attributes:
        observables, means, errors: The data, with a name for each operator Aⱼ.
        fitted_means: Those of the state that was found.
        witness_offset, witness_weights: `witness` is offset + Σ weightsⱼ Aⱼ. None if there is none.
        proved_offset, proved_weights: The same for `proved_witness`.
    """

    observables: list[str]
    means: RealArray
    errors: RealArray
    fitted_means: RealArray
    witness_offset: float | None
    witness_weights: RealArray | None
    proved_offset: float | None
    proved_weights: RealArray | None

    def _operator(self, proved: bool) -> ComplexArray:
        return self._order.to_caller(_core.partial_witness(self._engine_fields, proved), 0, 1)

    @cached_property
    def witness(self) -> ComplexArray | None:
        """W with ⟨ψ|W|ψ⟩ ≤ m(ψ) for every ψ as far as the search saw, or None."""
        return None if self.witness_weights is None else self._operator(proved=False)

    @cached_property
    def proved_witness(self) -> ComplexArray | None:
        """W with ⟨ψ|W|ψ⟩ ≤ m(ψ) proved for every ψ, or None."""
        return None if self.proved_weights is None else self._operator(proved=True)

    @cached_property
    def pauli_witness(self) -> dict[str, float] | None:
        """`proved_witness` by its Pauli strings, or None unless all the operators are such sums."""
        own = self._engine_fields
        if self.proved_weights is None or own["mean_kets"] or own["mean_operators"]:
            return None
        step = -1 if self._order.reversed_dims else 1
        terms = {"I" * len(own["mean_strings"][0]): own["proved_offset"]}
        parts = own["mean_string_coefficients"] * self.proved_weights[own["mean_string_owners"]]
        for letters, part in zip(own["mean_strings"], parts.tolist(), strict=True):
            terms[letters[::step]] = terms.get(letters[::step], 0) + part
        return terms


def make_result(engine_fields: dict[str, Any], reversed_qubits: bool) -> Result:
    order = BasisOrder(tuple(engine_fields["own_dims"]) if reversed_qubits else ())
    kind: type[Result] = CountsResult if "confidence" in engine_fields else Result
    kind = PartialResult if "means" in engine_fields else kind
    values: dict[str, Any] = {f.name: engine_fields.get(f.name) for f in fields(kind)}
    values["prover"] = engine_fields.get("partial_prover", values["prover"])
    for name in ("dims", "interval"):
        if values.get(name) is not None:
            values[name] = tuple(values[name])
    for name, axes in {"psi": [1], "fitted_state": [0, 1], "confident_witness": [0, 1]}.items():
        if values.get(name) is not None:
            values[name] = order.to_caller(values[name], *axes)
    values.update(_engine_fields=engine_fields, _order=order)
    return kind(**values)
