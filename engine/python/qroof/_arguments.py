"""Checks and conversions that the public functions share."""

import operator
import os
import sys
import warnings
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

ComplexArray: TypeAlias = NDArray[np.complex128]
RealArray: TypeAlias = NDArray[np.float64]
FilePath: TypeAlias = str | os.PathLike[str]
Plugins: TypeAlias = FilePath | Iterable[FilePath]


class RoofWarning(UserWarning):
    """Something to know before trusting a result, such as a mended state or an open gap."""


def warn(messages: Iterable[str], place: str = "") -> None:
    """Points at the line that called into this package."""
    for message in messages:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(place + message, RoofWarning, stacklevel=level)


def integer(name: str, value: Any, least: int = 0) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"'{name}' must be an integer, not {value!r}") from None
    if not least <= number < 2**63:
        raise InputError(f"'{name}' must be from {least} to 2**63 - 1, not {number}")
    return number


def integers(name: str, values: Any, least: int = 0) -> tuple[int, ...]:
    """None gives no numbers, and a lone integer gives one."""
    if values is None:
        return ()
    return tuple(integer(name, x, least) for x in (values if np.iterable(values) else [values]))


def complex_array(name: str, values: Any) -> ComplexArray:
    try:
        array = np.asarray(values, dtype=np.complex128)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from None
    if array.size == 0:
        raise InputError(f"{name} is empty")
    if np.ma.is_masked(values) or not np.isfinite(array).all():
        raise InputError(f"{name} has an entry that is missing, NaN or infinite")
    return array


def matrix(name: str, values: Any) -> ComplexArray:
    array = complex_array(name, values)
    if array.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has the shape {array.shape}")
    return array


def plugin_files(plugins: Plugins) -> list[str]:
    files = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
    return [os.fspath(file) for file in files]
