# Written by tests/python/generated.py from the engine's table of options.
from collections.abc import Callable, Sequence
from typing import Any, Protocol, overload

from numpy.typing import ArrayLike

from ._arguments import ComplexArray, FilePath, Plugins
from ._files import Classification
from ._measures import MeasureLike
from ._options import Description
from ._result import CountsResult, Progress, Result

class _Shaped(Protocol):
    @property
    def shape(self) -> Any: ...

class _Qiskit(Protocol):
    def dims(self) -> Any: ...

# fmt: off
@overload
def roof(state: Sequence[_Shaped | _Qiskit], measure: MeasureLike, dims: Sequence[int] | None = ...,
    **options: Any) -> list[Result]: ...
@overload
def roof(state: object, measure: MeasureLike, dims: Sequence[int] | None = ..., *,
    on_progress: Callable[[Progress], bool | None] | None = ..., variable: str | None = ...,
    imag: FilePath | None = ..., reverse_qubits: bool = ..., ignore_labels: bool = ...,
    ensemble: bool = ..., index: int | None = ..., repair: bool = ...,
    trace_out: int | Sequence[int] | None = ..., steps: Description | None = ...,
    concave: bool = ..., prove: bool | str | Sequence[str] = ..., threshold: bool = ...,
    whole_space: bool = ..., symmetry: bool | Description = ..., accuracy: float | None = ...,
    time_limit: float | None = ..., restarts: int | None = ..., cardinality: int | None = ...,
    refine: bool = ..., optimizer: Description | None = ..., start: ArrayLike | None = ...,
    max_rank: int | None = ..., cutoff: float | None = ..., keep_history: bool = ...,
    keep_points: bool = ..., seed: int | None = ..., threads: int | None = ...,
    plugins: Plugins = ..., save: FilePath | None = ..., factors: bool = ..., counts: bool = ...,
    partial: bool = ..., column: Description | None = ..., settings: FilePath | None = ...,
    reverse_bits: bool = ..., window: float | None = ..., confidence: float | None = ...,
    bootstrap: int | None = ..., readout: Description | None = ...,
    calibration_error: float | None = ..., **parameters: Any) -> Result: ...
def roof_from_counts(counts: object, measure: MeasureLike, dims: Sequence[int] | None = ..., *,
    on_progress: Callable[[Progress], bool | None] | None = ..., variable: str | None = ...,
    reverse_qubits: bool = ..., index: int | None = ...,
    trace_out: int | Sequence[int] | None = ..., steps: Description | None = ...,
    concave: bool = ..., prove: bool | str | Sequence[str] = ..., whole_space: bool = ...,
    accuracy: float | None = ..., time_limit: float | None = ..., restarts: int | None = ...,
    cardinality: int | None = ..., refine: bool = ..., optimizer: Description | None = ...,
    start: ArrayLike | None = ..., max_rank: int | None = ..., cutoff: float | None = ...,
    keep_history: bool = ..., keep_points: bool = ..., seed: int | None = ...,
    threads: int | None = ..., plugins: Plugins = ..., save: FilePath | None = ...,
    factors: bool = ..., partial: bool = ..., column: Description | None = ...,
    settings: FilePath | None = ..., reverse_bits: bool = ..., window: float | None = ...,
    confidence: float | None = ..., bootstrap: int | None = ..., readout: Description | None = ...,
    calibration_error: float | None = ..., **parameters: Any) -> CountsResult: ...
def classify(state: object, dims: Sequence[int] | None = ..., *, variable: str | None = ...,
    imag: FilePath | None = ..., reverse_qubits: bool = ..., ignore_labels: bool = ...,
    ensemble: bool = ..., index: int | None = ..., repair: bool = ...,
    trace_out: int | Sequence[int] | None = ..., steps: Description | None = ...,
    time_limit: float | None = ..., max_rank: int | None = ..., cutoff: float | None = ...,
    seed: int | None = ..., threads: int | None = ..., plugins: Plugins = ...,
    partial: bool = ...) -> Classification: ...
def load(file: FilePath, *, dims: int | Sequence[int] | None = ..., variable: str | None = ...,
    imag: FilePath | None = ..., ignore_labels: bool = ..., ensemble: bool = ...,
    plugins: Plugins = ...) -> ComplexArray: ...
def state(description: object, steps: Description | None = ..., *,
    dims: int | Sequence[int] | None = ..., variable: str | None = ...,
    imag: FilePath | None = ..., reverse_qubits: bool = ..., ignore_labels: bool = ...,
    ensemble: bool = ..., index: int | None = ..., repair: bool = ...,
    trace_out: int | Sequence[int] | None = ..., plugins: Plugins = ...) -> ComplexArray: ...
def inspect(file: object, *, dims: int | Sequence[int] | None = ..., variable: str | None = ...,
    imag: FilePath | None = ..., reverse_qubits: bool = ..., ignore_labels: bool = ...,
    ensemble: bool = ..., trace_out: int | Sequence[int] | None = ...,
    steps: Description | None = ..., plugins: Plugins = ..., counts: bool = ...,
    partial: bool = ..., column: Description | None = ..., settings: FilePath | None = ...,
    reverse_bits: bool = ...,
    window: float | None = ...) -> dict[str, Any] | list[dict[str, Any]]: ...
