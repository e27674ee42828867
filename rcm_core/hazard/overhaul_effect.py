"""The share of the years of wear that an overhaul undoes: what is assumed, weighed against the records."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rcm_core.numerics.arrays import FloatArray, floats

EFFECTS = floats(np.arange(101) / 100)  # likelihoods are tabled at these
LEAST_SHOWN = 0.02  # with a lower bound under this, the records cannot tell the effect from none
_STATED_SPREAD, _BUILT_IN_SPREAD = 0.15, 0.25
_USELESS, _ANYTHING = (
    0.15,
    0.1,
)  # the prior's chances of no effect at all, and of one unrelated to that assumed
_PRIOR_MEANS = (0.1, 0.85)  # a prior with its mean nearer to an end could not be overruled
_LEAST_ERROR = 0.02


@dataclass(frozen=True)
class OverhaulEffect:
    prior: float
    is_stated: bool
    mean: float
    low: float = np.nan  # 95% bounds
    high: float = np.nan
    records_weight: float = 0.0
    evidence: str | None = None

    @classmethod
    def assumed(cls, effect: float, *, is_stated: bool) -> Self:
        return cls(effect, is_stated, effect)

    def _log_prior(self) -> FloatArray:
        """A normal round the assumed effect, a mass at 0 and a uniform; tilted so that its mean is that effect."""
        from scipy.optimize import brentq
        from scipy.special import softmax

        spread = _STATED_SPREAD if self.is_stated else _BUILT_IN_SPREAD
        near = softmax(-(((EFFECTS - self.prior) / spread) ** 2) / 2)
        log = np.log((1 - _USELESS - _ANYTHING) * near + _USELESS * (EFFECTS == 0) + _ANYTHING / len(EFFECTS))
        mean = np.clip(self.prior, *_PRIOR_MEANS)
        return floats(
            log + EFFECTS * brentq(lambda tilt: softmax(log + tilt * EFFECTS) @ EFFECTS - mean, -30, 30)
        )

    def given(self, log_likelihood: FloatArray, evidence: str) -> Self:
        """The posterior. The records' weight is 1 − its variance / the prior's mean square about its mean."""
        from scipy.special import softmax

        log_prior = self._log_prior()
        prior, posterior = softmax(log_prior), softmax(log_prior + log_likelihood)
        mean = float(posterior @ EFFECTS)
        weight = float(np.clip(1 - posterior @ (EFFECTS - mean) ** 2 / (prior @ (EFFECTS - mean) ** 2), 0, 1))
        mean = float(np.clip(mean + (1 - weight) * (self.prior - prior @ EFFECTS), 0, 1))
        low, high = EFFECTS[np.searchsorted(np.cumsum(posterior), [0.025, 0.975])]
        return replace(
            self,
            mean=mean,
            low=min(low, mean),
            high=max(high, mean),
            records_weight=weight,
            evidence=evidence,
        )


def with_model_error(effects: FloatArray, log_likelihood: FloatArray, relative_error: float) -> FloatArray:
    """At EFFECTS: the likelihood at `effects`, averaged with a normal kernel for what the model cannot see.

    However many the records, an overhaul is not exactly a step back in age, so the bounds keep this width.
    """
    from scipy.special import logsumexp

    error = _LEAST_ERROR + relative_error * effects
    kernel = -(((EFFECTS[:, None] - effects) / error) ** 2) / 2 - np.log(error)
    return floats(logsumexp(kernel + log_likelihood, axis=1) - logsumexp(kernel, axis=1))
