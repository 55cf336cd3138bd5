"""Times numqi on one case. Only its minimiser is on the clock, and it is told when it arrives."""

import contextlib
import itertools
import math
import time
from typing import Any

import numpy as np
import numqi
import scipy.optimize
import torch
from cases import TOLERANCE, Case, Run


class Finished(Exception):
    """Ends a descent from inside the objective."""


def make_model(case: Case, cardinality: int) -> Any:
    if case.measure == "tangle":
        model = numqi.entangle.ThreeTangleModel(cardinality, rank=case.rank)
    elif case.measure == "concurrence":
        model = numqi.entangle.ConcurrenceModel(*case.dims, cardinality, rank=case.rank)
    else:
        model = numqi.entangle.EntanglementFormationModel(
            *case.dims, cardinality, rank=case.rank, method="polar"
        )
    model.set_density_matrix(case.rho)
    return model


def descend(
    case: Case, cardinality: int, rng: np.random.Generator, limit: float
) -> tuple[float, float]:
    """The seconds that one descent took, and how far above the roof it ended."""
    model = make_model(case, cardinality)
    objective = numqi.optimize.hf_model_wrapper(model)
    start = rng.uniform(-1, 1, size=len(numqi.optimize.get_model_flat_parameter(model)))
    # At this scale the first step of L-BFGS-B, of length 1, is a useful one.
    start *= math.sqrt(case.rank) / np.linalg.norm(start)
    objective(start)
    unit = math.log(2) if case.measure == "entropy" else 1
    error = math.inf
    began = time.perf_counter()

    def watched(theta: np.ndarray) -> Any:
        nonlocal error
        value, gradient = objective(theta)
        if not math.isfinite(value):
            raise Finished
        error = min(error, value / unit - case.roof)
        if error <= TOLERANCE or time.perf_counter() - began > limit:
            raise Finished
        return value, gradient

    memory = 30 if case.rank <= 25 else 10
    options = {"maxcor": memory, "ftol": 1e-13, "gtol": 1e-12, "maxiter": 10**6, "maxfun": 10**6}
    with contextlib.suppress(Finished, torch.linalg.LinAlgError):
        scipy.optimize.minimize(watched, start, jac=True, method="L-BFGS-B", options=options)
    return time.perf_counter() - began, error


def run(case: Case, seed: int, cutoff: float) -> Run:
    """Restarts, with 2, 3 and 4 times the rank as the cardinality in turn, until it arrives."""
    torch.set_num_threads(1)
    rng = np.random.default_rng(seed)
    spent, best = 0.0, math.inf
    for attempt in itertools.count():
        cardinality = case.cardinality + attempt % 3 * case.rank
        seconds, error = descend(case, cardinality, rng, cutoff - spent)
        spent, best = spent + seconds, min(best, error)
        if best <= TOLERANCE:
            return Run(spent if attempt == 0 else None, spent, best)
        if spent >= cutoff:
            break
    return Run(None, cutoff, best)
