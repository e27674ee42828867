"""Condition as a hidden Markov chain: its states, and the tables that its parameters give.

Each year the state may worsen by an exponential distance, jump to severe, or recover. A score reads it with
logistic noise, the chance of an inspection may rise with it, and so does the hazard.
"""

import math
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from rcm_core.hazard.overhaul_moves import overhaul_moves, with_surprises
from rcm_core.numerics.arrays import FloatArray, IntArray, floats

STATES = 16
RESOLUTION = 200  # scores are read to the nearest half per cent
_SEVERE = 0.85
_KNOTS = 4
_FEW_SEEN = 5.0  # where hardly any asset was inspected, the prior has the worst inspected e^5 times as often
MOST_HAZARD = 4.0  # of a life-ending failure, in a year

# Each parameter's normal prior: its mean and standard deviation. Rates are logs, and chances logits.
_PRIORS = {
    "worsening": (0.0, 1.0),  # about the pace that takes the class's life to reach a poor score
    **{f"worsening_{knot}": (0.0, 0.6) for knot in range(_KNOTS)},
    "worsening_with_age": (0.5, 1.0),
    "step": (np.log(0.1), 0.6),
    "step_with_state": (0.0, 0.7),
    "jump": (math.log(0.001 / 0.999), 1.2),
    "recovery": (math.log(0.01 / 0.99), 1.5),
    "recovery_step": (np.log(0.1), 0.7),
    "spread_when_new": (np.log(0.02), 0.8),
    "noise": (np.log(0.025), 0.6),
    "warp": (-1.0, 1.5),
    "visits": (0.0, 3.0),
    "visits_with_age": (0.0, 1.0),
    "visits_to_suspects": (0.0, 2.5),
    "suspect_from": (0.5, 0.8),
    "hazard": (-2.5, 2.0),  # this and the next are relative to the class's mean rate
    **{f"hazard_rise_{knot}": (0.8, 1.5) for knot in range(_KNOTS - 1)},
    "wear": (-2.0, 2.0),
    "wear_with_age": (0.0, 1.0),
    **{f"wear_rise_{knot}": (0.0, 1.5) for knot in range(_KNOTS - 1)},
    "covariates": (1.0, 0.7),  # the power of their hazard ratio that is left once the state is known
}
PRIOR_MEAN, PRIOR_DEVIATION = (floats(part) for part in zip(*_PRIORS.values(), strict=True))
COVARIATE_POWER = list(_PRIORS).index("covariates")
# A class with overhauls has two more: the logit of the share of the score that one removes, and the log of its spread.
_OVERHAUL_SPREAD, _OVERHAUL_DEVIATIONS = 0.6, (1.5, 0.7)


@dataclass(frozen=True)
class Tables:
    """Any of them may have a first axis of parameter sets. Ages are whole years."""

    young: FloatArray  # from state to state at age 0; between this and `old`, a straight line
    old: FloatArray
    reading: FloatArray  # by score and state
    hazard: FloatArray  # by age and state
    visits: FloatArray  # by age and state: inspections, relative to the class's in that year
    start: FloatArray  # by age and state: the chances among those that last to that age
    mean_hazard: FloatArray  # by age: −ln of the share of those that last the year
    overhaul: FloatArray  # from state to state; empty for a class without overhauls

    def flat(self) -> FloatArray:
        lead = self.mean_hazard.shape[:-1]
        return np.concatenate(
            [getattr(self, field.name).reshape(*lead, -1) for field in fields(self)], axis=-1
        )

    def __getitem__(self, index: int) -> "Tables":
        return Tables(*(getattr(self, field.name)[index] for field in fields(self)))


@dataclass(frozen=True)
class Chain:
    ending: bool
    states: FloatArray  # the score that each stands for
    levels: IntArray  # the scores on record, in units of the resolution
    half_gap: float  # a score stands for everything this near to it
    oldest: int
    life_years: float
    unseen_share: float  # of the assets in service, those never inspected
    mean_rate: float
    wear: FloatArray  # the class's wear-out by age, far beyond the oldest
    early: FloatArray  # and its early failures
    overhaul_effect: float | None = None  # as far as it is known without the scores; None without overhauls

    @property
    def prior(self) -> tuple[FloatArray, FloatArray]:
        """The means and standard deviations of its parameters."""
        from scipy.special import logit

        if self.overhaul_effect is None:
            return PRIOR_MEAN, PRIOR_DEVIATION
        means = logit(np.clip(self.overhaul_effect, 0.2, 0.8)), np.log(_OVERHAUL_SPREAD)
        return np.append(PRIOR_MEAN, means), np.append(PRIOR_DEVIATION, _OVERHAUL_DEVIATIONS)

    @staticmethod
    def states_for(scores: FloatArray) -> FloatArray:
        """Spread half evenly and half as the scores are, so that a crowded band is not blurred."""
        points = np.linspace(0, 1, RESOLUTION + 1)
        counts = np.bincount(np.rint(scores * RESOLUTION).astype(np.int64), minlength=RESOLUTION + 1)
        density = np.minimum(counts / len(scores), 0.05)  # one much-used score needs only one state
        below = np.concatenate([[0], np.cumsum(density[1:] + density[:-1]) / 2])
        share = points + below * len(scores) / (len(scores) + 200)
        return floats(np.interp(np.linspace(0, share[-1], STATES), share, points))

    def old_share(self, ages: int) -> FloatArray:
        return floats(np.minimum(np.arange(ages) / self.oldest, 1))

    def tables(self, points: FloatArray, ages: int) -> Tables:
        """For each row of parameters, and the ages below `ages`."""
        from scipy.special import expit

        named = dict(zip(_PRIORS, points.T[: len(_PRIORS), :, None], strict=True))
        ranks, warp = np.linspace(0, 1, STATES), expit(named["warp"])
        place = (1 - warp) * self.states + warp * ranks
        young, old = self._moves(named, place)
        # Few of the rows differ in what the reading depends on.
        pairs, same = np.unique(warp + 1j * np.exp(named["noise"]), return_inverse=True)
        reading = floats([self._reading(pair.real, pair.imag) for pair in pairs])[same.ravel()]

        age = np.minimum(np.arange(ages), self.oldest)
        suspect = expit((self.states - expit(named["suspect_from"])) / 0.05)
        preference = np.abs(named["visits_to_suspects"] + _FEW_SEEN * self.unseen_share**2)
        by_state = 1 + np.expm1(preference) * suspect
        by_age = np.exp(named["visits"] + named["visits_with_age"] * (age / self.oldest - 0.5))

        condition = self.mean_rate * np.exp(named["hazard"]) * _rising(named, "hazard")
        wear = self.wear[:ages] * np.exp(
            named["wear"] + named["wear_with_age"] * np.log((age + 2) / self.oldest)
        )
        worn = _rising(named, "wear")
        hazard = condition[:, None] + wear[:, :, None] * worn[:, None] + self.early[:ages, None]
        hazard = MOST_HAZARD * np.tanh(hazard / MOST_HAZARD) if self.ending else hazard

        new = _landing(_reach(place - place[:, :1], np.exp(named["spread_when_new"])))
        start, mean_hazard = self.survivors(new, young, old, hazard)
        visits = by_age[:, :, None] * by_state[:, None]
        overhaul = np.empty((len(points), 0, 0))
        if self.overhaul_effect is not None:
            overhaul = with_surprises(overhaul_moves(self.states, points[:, -2:-1], np.exp(points[:, -1:])))
        return Tables(young, old, reading, hazard, visits, start, mean_hazard, overhaul)

    def _reading(self, warp: float, noise: float) -> FloatArray:
        """The chance that logistic noise takes each state to within half a gap of each score."""
        from scipy.special import expit

        scores, ranks = self.levels / RESOLUTION, np.linspace(0, 1, STATES)
        edges = floats([scores - self.half_gap, scores + self.half_gap])
        warped = (1 - warp) * edges + warp * np.interp(edges, self.states, ranks)
        warped = np.where(edges <= 0, -np.inf, np.where(edges >= 1, np.inf, warped))
        low, high = (warped[..., None] - (1 - warp) * self.states - warp * ranks) / noise
        return floats(expit(high) * expit(-low) * -np.expm1(low - high) + 1e-12)

    def _moves(self, named: dict[str, FloatArray], place: FloatArray) -> FloatArray:
        """From state to state, when new and at the oldest age."""
        from scipy.special import expit, logit

        knots = np.hstack([named[f"worsening_{knot}"] for knot in range(_KNOTS)])
        pace = logit(min(0.7 / 0.1 / self.life_years, 0.8)) + named["worsening"] + knots @ _HATS
        worsens = expit(pace + np.multiply.outer([-0.5, 0.5], named["worsening_with_age"]))[..., None]
        recovers, jumps = (expit(named[name])[:, :, None] for name in ("recovery", "jump"))
        distance = place[:, None, :] - place[:, :, None]
        step = np.exp(named["step"] + named["step_with_state"] * (place - 0.5))
        up = _reach(distance, step[:, :, None])
        down = 1 - _reach(-distance[..., ::-1], np.exp(named["recovery_step"])[:, :, None])[..., ::-1]
        staying = np.tril(np.ones((STATES, STATES - 1)), -1)
        severe = np.minimum((1 - self.states[:-1]) / (1 - _SEVERE), 1)
        beyond = (1 - recovers) * (worsens * up + (1 - worsens) * staying) + recovers * down
        beyond = (1 - jumps) * beyond + jumps * np.maximum(severe, staying)
        # A worse state never has the better prospects, so a worse score never lowers the risk.
        return _landing(np.maximum.accumulate(beyond, axis=-2))

    def survivors(
        self, new: FloatArray, young: FloatArray, old: FloatArray, hazard: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The states of a cohort at each age, and its hazard."""
        lasting = np.exp(-hazard * self.ending)
        start, state, change = np.empty(hazard.shape), new[:, None], old - young
        for age, share in enumerate(self.old_share(hazard.shape[1])):
            start[:, age] = state[:, 0]
            state = (state * lasting[:, age, None]) @ (young + share * change)
            state /= state.sum(axis=2, keepdims=True)
        if not self.ending:
            return start, floats((start * hazard).sum(axis=2))
        return start, floats(-np.log1p((start * np.expm1(-hazard)).sum(axis=2)))

    def with_scores(self, scores: FloatArray) -> Self:
        """The same chain, able to read these scores."""
        levels = np.flatnonzero(np.bincount(np.rint(scores * RESOLUTION).astype(np.int64)))
        return replace(self, levels=levels)


_HATS = np.array(
    [np.interp(np.linspace(0, _KNOTS - 1, STATES), range(_KNOTS), unit) for unit in np.eye(_KNOTS)]
)

_RAMPS = np.cumsum(_HATS[::-1], axis=0)[-2::-1]


def _rising(named: dict[str, FloatArray], name: str) -> FloatArray:
    """By state: a multiplier that starts at 1 and never falls, straight on the log scale between the knots."""
    rises = np.hstack([named[f"{name}_rise_{knot}"] for knot in range(_KNOTS - 1)])
    return floats(np.exp(np.logaddexp(0, rises) @ _RAMPS))


def _reach(distance: FloatArray, mean: FloatArray) -> FloatArray:
    """The chance of passing each state but the last, for an exponential step towards them.

    A step that ends between two states is shared between them, so its mean is kept on any grid.
    """
    ahead = np.maximum(distance, 0)
    passed = np.minimum(distance, 0) - mean * np.expm1(-ahead / mean)
    return floats(np.diff(passed, axis=-1) / np.diff(distance, axis=-1))


def _landing(beyond: FloatArray) -> FloatArray:
    """The chance of each state, from those of being beyond each."""
    return floats(np.maximum(-np.diff(beyond, axis=-1, prepend=1.0, append=0.0), 1e-9))
