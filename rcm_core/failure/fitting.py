"""Maximum-likelihood Weibull fits."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from rcm_core.errors import InputError
from rcm_core.failure.estimate import NO_FAILURES, WeibullFit
from rcm_core.failure.lifetimes import Lifetimes
from rcm_core.failure.likelihood import fit_general
from rcm_core.failure.profile import fit_groups


def _is_plain(data: Lifetimes) -> bool:
    return not (data.covariates.size or data.has_intervals)


def fit_weibull(data: Lifetimes) -> WeibullFit:
    """Fit with censoring, truncation, intervals, counts and covariates; see `status` before the numbers."""
    if not len(data):
        return WeibullFit(NO_FAILURES, 0.0)
    return fit_groups(data, np.array([len(data)]))[0] if _is_plain(data) else fit_general(data)


def fit_weibull_by_class(data: Lifetimes, classes: ArrayLike) -> dict[object, WeibullFit]:
    """One fit per distinct value of `classes`, which has one value per row."""
    labels = np.asarray(classes)
    if labels.shape != (len(data),):
        raise InputError("classes needs one value per row of the lifetimes.")
    if not len(data):
        return {}
    if (labels[1:] < labels[:-1]).any():
        order = np.argsort(labels, kind="stable")
        data, labels = data[order], labels[order]
    edges = np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1], [True]]))
    if _is_plain(data):
        fits = fit_groups(data, np.diff(edges))
    else:
        fits = [fit_weibull(data[start:end]) for start, end in pairwise(edges)]
    return dict(zip(labels[edges[:-1]].tolist(), fits, strict=True))
