"""States from files and descriptions, saved results, and pipelines."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from . import _core
from ._arguments import ComplexArray, FilePath, Plugins, plugin_files, warn
from ._core import InputError
from ._inputs import ensemble_keys, source_keys, split_stack
from ._measures import find_plugins
from ._options import Description, Option, option_value, option_values, takes_options
from ._partial import means_keys


def _is_for_reading(option: Option) -> bool:
    return bool(option["section"] == "reading" or option["name"] == "plugins")


def _gives_no_state(option: Option) -> bool:
    return option["name"] in ("counts", "partial") or option["needs"] == "counts"


def _call(function: Any, source: Any, options: dict[str, Any]) -> _core.Call:
    registry = find_plugins(options.pop("plugins", ()))
    return _core.call(registry, source, None, option_values(function, options), None)


def _source(given: object, options: Mapping[str, Any]) -> Any:
    given = ensemble_keys(given) if options.get("ensemble") else given
    return source_keys(given, options.get("dims"))


def _as_array(states: list[ComplexArray], name: object) -> ComplexArray:
    if len({state.shape for state in states}) > 1:
        raise InputError(f"{name}: its states differ in shape; choose one with variable")
    if len(states) > 1:
        return np.stack(states)
    return states[0][:, 0] if states[0].shape[1] == 1 else states[0]


@takes_options(
    lambda row: (
        _is_for_reading(row) and not _gives_no_state(row) and row["name"] != "reverse_qubits"
    )
)
def load(file: FilePath, **options: Any) -> ComplexArray:
    """Reads any state file that `qroof eval` does: a ket, a matrix or a stack, as it was saved."""
    states, messages = _call(load, {"file": os.fsdecode(file)}, options).load()
    warn(messages)
    return _as_array(states, file)


@takes_options(
    lambda row: (_is_for_reading(row) or row["section"] == "state") and not _gives_no_state(row)
)
def state(description: object, steps: Description | None = None, **options: Any) -> ComplexArray:
    """A state after its steps, in Kronecker order: a ket, a density matrix or a stack.

    Args:
        description: As in a pipeline, such as {"family": "ghz", "n": 3}; a file; or an array.
        steps: As in a pipeline, such as [{"dephase": 0.1}, {"trace_out": [2]}].
    """
    keys = _source(description, options)
    states, messages = _call(state, keys, options | {"steps": steps}).states()
    warn(messages)
    return _as_array(states, "the stack")


@takes_options(lambda row: _is_for_reading(row) or row["name"] in ("steps", "trace_out"))
def inspect(file: object, **options: Any) -> dict[str, Any] | list[dict[str, Any]]:
    """What qroof sees in a file, found without solving: the fields of `qroof inspect --json`.

    A stack gives a list, with a dictionary for each state. If several variables can be the state,
    "variables" lists them and "problem" says so. A description or an array may stand for the file.
    """
    found = _call(inspect, _source(file, options), options).inspect()
    warn(found[0]["warnings"])
    return found[0] if len(found) == 1 else found


class Classification(SimpleNamespace):
    """The fields of `qroof classify --json`. A verdict is None if neither answer is proved.

    Attributes:
        separable: Whether the state is fully separable.
        cuts: For each cut a dict, with the subsystems of one side in "cut", and "separable".
        depth, schmidt_number: The least and the most that is proved; the latter for two parties.
    """

    separable: bool | None
    cuts: list[dict[str, Any]]
    depth: list[int]
    schmidt_number: list[int] | None

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


@takes_options(lambda row: bool(row["classifies"]))
def classify(
    state: object, dims: Sequence[int] | None = None, **options: Any
) -> Classification | list[Classification]:
    """What is proved about a state's entanglement, with no measure. A stack gives a list.

    Args:
        state: An array, a QuTiP or Qiskit object, a description as in a pipeline, or a file.
    """
    stack = None if options.get("partial") else split_stack(state)
    keys_of = means_keys if options.get("partial") else source_keys
    found = [
        Classification(**record)
        for item in ([state] if stack is None else stack)
        for record in _call(classify, keys_of(item, dims), options | {"dims": dims}).classify()
    ]
    for index, each in enumerate(found):
        warn(each.warnings, f"state {index}: " if len(found) > 1 else "")
    return found[0] if stack is None and len(found) == 1 else found


class Verification(SimpleNamespace):
    """The fields of `qroof verify --json`. It is true if the result has `passed`."""

    passed: bool
    value: float
    lower_bound: float | None
    upper_bound: float | None
    threshold_lower: float | None
    threshold_upper: float | None
    verdict: str | None
    failures: list[str]

    def __bool__(self) -> bool:
        return self.passed


def verify(file: FilePath, *, plugins: Plugins = ()) -> Verification:
    """Checks a saved result from its decomposition and its certificate, without solving."""
    report = Verification(**_core.verify(find_plugins(plugins), file))
    warn(report.warnings)
    return report


def run(
    pipeline: FilePath,
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int | None = None,
    threads: int | None = None,
    plugins: Plugins = (),
    output: FilePath | None = None,
    decompositions: bool = False,
) -> list[dict[str, Any]]:
    """Runs a pipeline file, and returns a row for each point, ready for `pandas.DataFrame`.

    A row has the fields of `qroof run --json`, with a column for each swept key in place of
    `point`. A point that fails gives a warning, and a row with the status "failed".

    Args:
        overrides: Keys to set, such as {"state.p": 0.8}.
        output: A folder for the results and the report. A run that was stopped resumes from it.
        decompositions: Save each point's decomposition in `output`.
    """
    if decompositions and output is None:
        raise InputError("decompositions=True needs an output folder")
    assignments = [
        f"{key}={json.dumps(value, default=_plain, ensure_ascii=False)}"
        for key, value in dict(overrides or {}).items()
    ]
    given = {"seed": seed, "threads": threads, "plugins": plugin_files(plugins)}
    options = {name: option_value(name, value) for name, value in given.items()}
    lines, messages = _core.run(pipeline, assignments, output, bool(decompositions), options)
    warn(messages)
    return [_flatten(json.loads(line)) for line in lines]


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, range):
        return list(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"a pipeline cannot hold {value!r}")


def _flatten(row: dict[str, Any]) -> dict[str, Any]:
    """Names the swept keys as results.csv does."""
    point = row.pop("point")
    swept = {f"point.{key}" if key in row else key: value for key, value in point.items()}
    return {"experiment": row["experiment"], **swept, **row}
