"""From a name, a mapping or a Python function to what the engine takes."""

import functools
import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _core
from ._arguments import ComplexArray, Plugins, plugin_files
from ._core import ComputeError, InputError
from ._options import plain


@dataclass(frozen=True)
class Measure:
    """A pure-state measure written in Python.

    Attributes:
        function: Takes a normalised ket and the measure's parameters, and returns a real number.
        gradient: A function of the same arguments that returns ∂m/∂Re ψ + i ∂m/∂Im ψ, or True if
            `function` returns (value, gradient). Without it, finite differences are taken.
        nonnegative: Lets a solve stop at zero, and makes zero a lower bound.
        smoothing: For a measure with kinks. A power q says that m has a kink at zero and m**q is
            smooth there. "width" passes the keyword `width` to the functions, which round off
            their own kinks on that scale without raising the value; 0 is the true measure.
        name: The name in results. The default is the function's.
    """

    function: Callable[..., Any]
    gradient: Callable[..., Any] | bool | None = None
    _: KW_ONLY
    nonnegative: bool = False
    smoothing: float | Literal["width"] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"a measure is a name or a function, not {self.function!r}")
        if not (callable(self.gradient) or isinstance(self.gradient, bool | None)):
            raise TypeError(f"'gradient' must be a function or True, not {self.gradient!r}")
        power = self.smoothing
        if power not in (None, "width") and (isinstance(power, str) or not 1 < power < math.inf):
            raise InputError(f"'smoothing' must be a power above 1 or 'width', not {power!r}")


MeasureLike: TypeAlias = str | Mapping[str, Any] | Measure | Callable[..., Any]


@functools.cache
def _builtin_registry() -> _core.Registry:
    return _core.Registry([])


def find_plugins(plugins: Plugins) -> _core.Registry:
    """A user's plugins are loaded anew for each call, so that a rebuilt one takes effect."""
    files = plugin_files(plugins)
    if files or os.environ.get("QROOF_PLUGIN_PATH"):
        return _core.Registry(files)
    return _builtin_registry()


def _setting(value: Any) -> str:
    return f"[{', '.join(map(_setting, value))}]" if isinstance(value, list) else str(value)


def name_and_settings(
    measure: str | Mapping[str, Any], parameters: Mapping[str, Any]
) -> tuple[str, dict[str, str]]:
    keys = dict(measure) if isinstance(measure, Mapping) else {"name": measure}
    name = keys.pop("name", None)
    if not isinstance(name, str):
        raise InputError(f"the measure must be a name or a mapping with a 'name', not {measure!r}")
    if twice := keys.keys() & parameters.keys():
        raise InputError(f"the measure's parameter '{min(twice)}' is given twice")
    return name, {key: _setting(plain(value)) for key, value in {**keys, **parameters}.items()}


def measure_source(
    registry: _core.Registry,
    measure: MeasureLike,
    dimension: int,
    dims: Sequence[int],
    parameters: Mapping[str, Any],
) -> _core.MeasureSource:
    if isinstance(measure, str | Mapping):
        name, settings = name_and_settings(measure, parameters)
        return registry.measure(name, dimension, dims, settings)
    if not isinstance(measure, Measure):
        measure = Measure(measure)
    name = measure.name or str(getattr(measure.function, "__name__", "function"))
    return _core.function_measure(
        functools.partial(_evaluate, measure, f"the Python measure '{name}'", parameters),
        name,
        dims or (dimension,),
        {key: str(value) for key, value in parameters.items()},
        bool(measure.gradient),
        bool(measure.nonnegative),
        0.0 if measure.smoothing in (None, "width") else float(measure.smoothing),
        measure.smoothing == "width",
    )


def _evaluate(
    measure: Measure,
    label: str,
    parameters: Mapping[str, Any],
    psi: ComplexArray,
    wants_gradient: bool,
    width: float,
) -> tuple[float, ComplexArray | None]:
    if measure.smoothing == "width":
        parameters = {**parameters, "width": width}
    gradient = None
    if wants_gradient and callable(measure.gradient):
        gradient = measure.gradient(psi.copy(), **parameters)
    value = measure.function(psi, **parameters)
    if measure.gradient is True:
        if not (isinstance(value, tuple | list) and len(value) == 2):
            raise ComputeError(f"{label} must return (value, gradient), not {value!r}")
        value, gradient = value
    if not isinstance(value, float):
        value = _real_number(label, value)
    if not wants_gradient:
        return value, None
    slopes = np.asarray(gradient, dtype=np.complex128)
    if slopes.shape != psi.shape:
        raise ComputeError(f"{label} gave a gradient of shape {slopes.shape}, not {psi.shape}")
    return value, slopes


def _real_number(label: str, value: Any) -> float:
    """Takes a complex number that is real up to rounding, as an expectation value is."""
    if not isinstance(value, tuple | list):
        number = np.asarray(value)
        if number.size == 1 and number.dtype.kind in "iufc":
            z = complex(number.item())
            if abs(z.imag) <= 1e-12 * max(1.0, abs(z.real)):
                return z.real
    hint = "; for (value, gradient), pass gradient=True" if isinstance(value, tuple) else ""
    raise ComputeError(f"{label} must return a real number, not {value!r}{hint}")
