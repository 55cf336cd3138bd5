"""Convex-roof entanglement measures of mixed quantum states.

>>> import qroof
>>> result = qroof.roof(qroof.isotropic_state(5, 0.3), "entropy", dims=(5, 5))
>>> round(result.value, 7)
0.1293221
"""

from typing import TYPE_CHECKING

from . import _core
from ._arguments import RoofWarning
from ._convex_sum import ConvexSum, density_eig, ps_decomposition, value_and_gradient
from ._core import ComputeError, InputError
from ._files import Classification, Verification, run, verify
from ._measures import Measure
from ._result import CountsResult, PartialResult, Progress, Result
from ._states import (
    concurrence_two_qubits,
    eof_isotropic,
    eof_two_qubits,
    ghz_w_state,
    isotropic_state,
    partial_trace,
    random_density_matrix,
    random_state,
    tangle_ghz_w,
)
from ._stiefel import (
    angle_derivatives,
    angle_gradient,
    angles_to_stiefel,
    complete_unitary,
    orthonormalize,
    random_stiefel,
    stiefel_dimension,
    stiefel_to_angles,
)

# These take their keywords from the engine's table of options, which a type checker cannot read.
if TYPE_CHECKING:
    from ._signatures import classify, inspect, load, roof, roof_from_counts, state
else:
    from ._files import classify, inspect, load, state
    from ._roof import roof, roof_from_counts

__version__ = _core.version

__all__ = [
    "Classification",
    "ComputeError",
    "ConvexSum",
    "CountsResult",
    "InputError",
    "Measure",
    "PartialResult",
    "Progress",
    "Result",
    "RoofWarning",
    "Verification",
    "angle_derivatives",
    "angle_gradient",
    "angles_to_stiefel",
    "classify",
    "complete_unitary",
    "concurrence_two_qubits",
    "density_eig",
    "eof_isotropic",
    "eof_two_qubits",
    "ghz_w_state",
    "inspect",
    "isotropic_state",
    "load",
    "orthonormalize",
    "partial_trace",
    "ps_decomposition",
    "random_density_matrix",
    "random_state",
    "random_stiefel",
    "roof",
    "roof_from_counts",
    "run",
    "state",
    "stiefel_dimension",
    "stiefel_to_angles",
    "tangle_ghz_w",
    "value_and_gradient",
    "verify",
]

# Pickles and tracebacks then name the public home of each class, which will not move.
for _class in (
    Classification,
    ConvexSum,
    CountsResult,
    Measure,
    PartialResult,
    Progress,
    Result,
    RoofWarning,
    Verification,
):
    _class.__module__ = __name__
