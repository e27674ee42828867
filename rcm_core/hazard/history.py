"""What is on record about one kind of failure of one class. Times are years from today, so none is above 0."""

from dataclasses import dataclass, replace

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats

# A date one or more calendar years back is not a whole number of years of 365.25 days.
_LEAP_SLACK = 0.003


def year_of(time: FloatArray) -> IntArray:
    """−1 for the twelve months up to today, −2 for those before, and so on."""
    return np.asarray(np.ceil(time - _LEAP_SLACK) - 1, dtype=np.int64)


@dataclass(frozen=True)
class Events:
    """Failures with their number, or inspections with their score; in order of asset and then of time."""

    asset: IntArray
    time: FloatArray
    value: FloatArray
    weight: FloatArray | None = None  # of a score's evidence, 0 to 1; None where all count in full

    def __len__(self) -> int:
        return len(self.asset)

    @property
    def is_latest(self) -> BoolArray:
        return np.asarray(np.diff(self.asset, append=-1) != 0)

    def where(self, kept: BoolArray | IntArray) -> "Events":
        weight = None if self.weight is None else self.weight[kept]
        return Events(self.asset[kept], self.time[kept], self.value[kept], weight)

    def of_assets(self, rows: IntArray) -> "Events":
        """Those of these assets, which may repeat, numbered in the order given."""
        first, after = (np.searchsorted(self.asset, rows, side) for side in ("left", "right"))
        asset = np.repeat(np.arange(len(rows)), after - first)
        at = np.arange(len(asset)) + (after - np.cumsum(after - first))[asset]
        return replace(self.where(at), asset=asset)

    def latest_before(self, others: "Events") -> IntArray:
        """For each of the others, the last of these that its asset had strictly before it; -1 for none."""
        if not len(self):
            return np.full(len(others), -1)
        stride = 1 - min(self.time.min(), others.time.min(initial=0))
        at = np.searchsorted(self.asset * stride + self.time, others.asset * stride + others.time) - 1
        return np.where((at >= 0) & (self.asset[at] == others.asset), at, -1)

    def totals(self, assets: int) -> FloatArray:
        return floats(np.bincount(self.asset, self.value, assets))


NO_EVENTS = Events(np.empty(0, np.int64), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Covariate:
    name: str
    values: FloatArray  # nan where blank; for text, the place in `levels`
    levels: tuple[str, ...] = ()
    leaves_with_unit: bool = False


@dataclass(frozen=True)
class Overhauls:
    """Each undoes a share of the wear since the one before: the first model of Kijima (1989)."""

    done: Events  # the value is 1 for one from the log of work, and 0 for a date in the register
    class_effect: float
    own_effect: FloatArray  # by asset; nan where it has its class's
    wear_from: FloatArray  # by asset: the age at which wear begins
    scores_are_reset: bool = False  # on paper: those after an overhaul say nothing of its effect

    def of_assets(self, rows: IntArray) -> "Overhauls":
        return replace(
            self,
            done=self.done.of_assets(rows),
            own_effect=self.own_effect[rows],
            wear_from=self.wear_from[rows],
        )

    @property
    def effect(self) -> FloatArray:
        return np.where(np.isnan(self.own_effect), self.class_effect, self.own_effect)

    def worn(self, born: FloatArray) -> FloatArray:
        """By overhaul: the years of wear that the asset had by then."""
        return floats(np.maximum(self.done.time - (born + self.wear_from)[self.done.asset], 0))

    def credit(self, born: FloatArray) -> FloatArray:
        """By asset: effect × max(age at the last overhaul − age at which wear begins, 0)."""
        worn = np.zeros(len(born))
        np.maximum.at(worn, self.done.asset, self.worn(born))
        return self.effect * worn


@dataclass(frozen=True)
class History:
    """Each asset was installed at `born` and served until `end`. Failures were recorded from `recorded_from`."""

    ending: bool  # whether a failure ends the life
    born: FloatArray  # nan where it is not known
    end: FloatArray
    in_service: BoolArray
    recorded_from: FloatArray
    size: FloatArray  # multiplies the exposure: km, or the number of assets that the row stands for
    failures: Events
    scores: Events = NO_EVENTS
    covariates: tuple[Covariate, ...] = ()
    recorded_until: float = 0.0
    overhauls: Overhauls | None = None

    def __len__(self) -> int:
        return len(self.born)

    @property
    def start(self) -> FloatArray:
        """When each asset's exposure begins."""
        return floats(np.minimum(np.fmax(self.born, self.recorded_from), self.end))

    @property
    def stop(self) -> FloatArray:
        """When it ends."""
        return floats(np.maximum(np.minimum(self.end, self.recorded_until), self.start))

    @property
    def count(self) -> float:
        return float(self.failures.value.sum())

    @property
    def oldest(self) -> float:
        """The ages that matter to a plan end here: ten years past the oldest on record, and 30 at least."""
        return float(np.nanmax(self.end - self.born, initial=20.0)) + 10

    @property
    def unseen_share(self) -> float:
        """Of the assets in service, those never inspected."""
        seen = np.bincount(self.scores.asset, minlength=len(self)) > 0
        return float(1 - seen[self.in_service].mean()) if self.in_service.any() else 0.0

    @property
    def has_coarse_dates(self) -> bool:
        """Whether its failures are dated only to the month or the year, so that a storm has no day."""
        days, counts = np.unique(self.failures.time, return_counts=True)
        shared, month = counts >= 3, 27 / 365.25
        return bool(
            counts[shared].sum() > 0.7 * counts.sum() and np.median(np.diff(days[shared], append=1)) > month
        )

    def inspected_since(self, events: Events) -> BoolArray:
        """By event: whether its asset has a score of a later day."""
        latest = np.full(len(self), -np.inf)
        np.maximum.at(latest, self.scores.asset, self.scores.time)
        return np.asarray(latest[events.asset] > events.time)

    def superseded(self) -> "History":
        """With only those overhauls that an inspection has followed."""
        if not (overhauls := self.overhauls):
            return self
        return replace(
            self,
            overhauls=replace(overhauls, done=overhauls.done.where(self.inspected_since(overhauls.done))),
        )

    def spells(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """From each inspection to the asset's next: the score, the exposure and the failures."""
        scores, failures = self.scores, self.failures
        following = np.where(scores.is_latest, np.inf, np.roll(scores.time, -1))
        start, end = self.start[scores.asset], self.stop[scores.asset]
        exposure = (following.clip(start, end) - scores.time.clip(start, end)) * self.size[scores.asset]
        spell = scores.latest_before(failures)
        return scores.value, exposure, floats(np.bincount(spell + 1, failures.value, len(scores) + 1)[1:])

    def take(self, rows: IntArray) -> "History":
        return History(
            self.ending,
            self.born[rows],
            self.end[rows],
            self.in_service[rows],
            self.recorded_from[rows],
            self.size[rows],
            self.failures.of_assets(rows),
            self.scores.of_assets(rows),
            tuple(replace(covariate, values=covariate.values[rows]) for covariate in self.covariates),
            self.recorded_until,
            self.overhauls and self.overhauls.of_assets(rows),
        )
