"""The convex roof of a measure on a state, or on the counts of a tomography."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from . import _core
from ._arguments import warn
from ._core import ComputeError, InputError
from ._counts import read_counts
from ._inputs import ensemble_keys, source_keys, split_stack
from ._measures import Measure, MeasureLike, find_plugins, measure_source, name_and_settings
from ._options import option_value, takes_options
from ._partial import means_keys
from ._result import CountsResult, Progress, Result, make_result

# Options of the first release that reached the measure when they came with counts.
_LATER_FOR_COUNTS = "cardinality refine start keep_history keep_points repair max_rank cutoff"
# Without counts and with them: the later options that never reached a function's **keywords.
_OF_SECOND_RELEASE = (
    "prove whole_space symmetry",
    "prove confidence bootstrap reverse_qubits variable",
)


@dataclass
class _Counts:
    data: object


@takes_options(lambda option: True)
def roof(
    state: object,
    measure: MeasureLike,
    dims: Sequence[int] | None = None,
    *,
    on_progress: Callable[[Progress], bool | None] | None = None,
    **parameters: Any,
) -> Result | list[Result]:
    """The convex roof of a pure-state measure: a Result, or a list of them for a stack.

    Args:
        state: A density matrix or ket, as an array, a QuTiP Qobj, or a Qiskit DensityMatrix or
            Statevector. A stack is a list of matrices or objects, or an array with three axes.
            A dict describes a state as in a pipeline: {"family": "w", "n": 3}, {"file": NAME}.
            With partial=True: {"XX": 0.9, "ZZ": 0.8}, rows of (operator or ket, mean, error), or
            the name of a file.
        measure: A plugin's name, {"name": NAME, PARAMETER: VALUE}, a function or a Measure.
        on_progress: Called on this thread, up to ten times a second. Returning False ends the
            solve with the best result so far.
        **parameters: The measure's, such as alpha=2 or cut=[0, 1].
    """
    registry = find_plugins(parameters.pop("plugins", ()))
    declared = _declared_parameters(registry, measure, parameters, isinstance(state, _Counts))
    options = {"dims": option_value("dims", dims)}
    for keyword in list(parameters):
        if isinstance(state, _Counts) and keyword in {*declared} & {*_LATER_FOR_COUNTS.split()}:
            continue
        if name := _core.find_option(keyword, declared):
            options[name] = option_value(name, parameters.pop(keyword))
    measure_keys, function = None, None
    if isinstance(measure, str | Mapping):
        name, settings = name_and_settings(measure, parameters)
        measure_keys = (("name", name), *settings.items())
    else:
        function = lambda dims: measure_source(registry, measure, 0, dims, parameters)  # noqa: E731
    report = None if on_progress is None else _reporter(on_progress)

    in_a_file = isinstance(state, Mapping) and "file" in state
    if options.get("counts") == "true" and not (in_a_file or isinstance(state, _Counts)):
        state = _Counts(state)
    if options.get("ensemble") == "true":
        state = ensemble_keys(state)
    of_means = options.get("partial") == "true" and options.get("counts") != "true"
    of_means = of_means and not isinstance(state, _Counts)
    stack = None if of_means else split_stack(state)
    if stack is not None and len(stack) > 1 and options.get("save"):
        raise InputError("save= takes one state or a file; call save on each result instead")
    results: list[Result] = []
    for index, item in enumerate([state] if stack is None else stack):
        place = "" if stack is None else f"state {index}: "
        with _errors_at(place):
            keys, held = read_counts(item.data) if isinstance(item, _Counts) else (None, None)
            keys = means_keys(item, dims) if of_means else keys
            if keys is None and isinstance(item, str | bytes | os.PathLike):
                raise TypeError(f"the state must be an array; qroof.load({item!r}) reads a file")
            keys = keys or source_keys(item, dims)
            call = _core.call(registry, keys, measure_keys, options, held)
            count = 1 if "matrix" in keys else call.read()
        reversed_ = "true" in (keys.get("reverse_qubits"), options.get("reverse_qubits"))
        for member in range(count):
            place = f"{call.place(member)}: " if count > 1 else place
            with _errors_at(place):
                fields = call.solve(member, function, report)
            results.append(make_result(fields, reversed_))
            vars(results[-1])["_make_measure"] = _measure_maker(
                registry, measure, parameters, fields
            )
            warn(results[-1].warnings, place)
    return results[0] if stack is None and len(results) == 1 else results


@takes_options(lambda option: "counts" not in (option["name"], option["excludes"]))
def roof_from_counts(
    counts: object,
    measure: MeasureLike,
    dims: Sequence[int] | None = None,
    *,
    on_progress: Callable[[Progress], bool | None] | None = None,
    **parameters: Any,
) -> CountsResult | list[CountsResult]:
    """The roof of the maximum-likelihood state, and a confidence bound on that of the true state.

    Counts of several states give a list. The other arguments are those of `roof`.

    Args:
        counts: A dict such as {"HV": 12, ...}, {"XZ": {"00": 512, ...}, ...} or
            {"projectors": ..., "counts": ...}; a pandas table; the ExperimentData of
            qiskit-experiments' StateTomography; or the name of a file.
    """
    return roof(_Counts(counts), measure, dims, on_progress=on_progress, **parameters)  # type: ignore[return-value]


def _measure_maker(
    registry: _core.Registry,
    measure: MeasureLike,
    parameters: Mapping[str, Any],
    fields: Mapping[str, Any],
) -> Callable[..., _core.MeasureSource]:
    """For `Result.gradient`. A plugin gets the solve's settings, with files written out."""
    if isinstance(measure, str | Mapping):
        measure, parameters = fields["measure"], fields["parameters"]
    return partial(measure_source, registry, measure, parameters=parameters)


def _declared_parameters(
    registry: _core.Registry, measure: MeasureLike, keywords: Mapping[str, Any], with_counts: bool
) -> list[str]:
    if isinstance(measure, str | Mapping):
        return _core.parameter_names(registry, name_and_settings(measure, {})[0])
    function = (measure if isinstance(measure, Measure) else Measure(measure)).function
    try:
        after_the_ket = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # a built-in function need not have a signature
        return []
    names = [p.name for p in after_the_ket if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    if any(p.kind == p.VAR_KEYWORD for p in after_the_ket):
        names += keywords.keys() - _OF_SECOND_RELEASE[with_counts].split()
    return names


def _reporter(on_progress: Callable[[Progress], bool | None]) -> Callable[[dict[str, Any]], bool]:
    if not callable(on_progress):
        raise TypeError(f"'on_progress' must be a function, not {on_progress!r}")

    def report(fields: dict[str, Any]) -> bool:
        answer = on_progress(Progress(**fields))
        return bool(answer) if isinstance(answer, bool | np.bool_) else True

    return report


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ComputeError) as error:
        if place:
            error.args = (f"{place}{error}",)
        raise
