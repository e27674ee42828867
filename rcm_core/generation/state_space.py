"""What a week can hold: the form of the problem that both the search and the bound work on."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class StateSpace:
    """The states that a week can be in, state 0 being no maintenance, and the cost of each in each week.

    A state is either a set of units out, or an amount of capacity out. In both cases its `contents` are the
    sum of the `job_contents` of the jobs under way.
    """

    cost: FloatArray  # week × state; inf where the state is ruled out
    excess: FloatArray  # week × state; above 0 where it breaks a weekly criterion
    contents: FloatArray  # state × measure
    job_contents: list[FloatArray]  # per job: week of its outage × measure
    opening: BoolArray  # the states that a linear programme starts with

    @property
    def usable(self) -> BoolArray:
        return np.where(self.excess == 0, np.isfinite(self.cost), False)

    def states(self, starts: IntArray) -> IntArray:
        """The state of each week under a schedule, or the nearest on the space."""
        held = np.zeros((len(self.cost), self.contents.shape[1]))
        for start, contents in zip(starts, self.job_contents, strict=True):
            held[start : start + len(contents)] += contents
        nearest: IntArray = ((self.contents**2).sum(axis=1) - 2 * held @ self.contents.T).argmin(axis=1)
        return nearest


@dataclass(frozen=True, eq=False)
class SearchSpace(StateSpace):
    """`shift` gives the states after a job joins (+1) or leaves (-1); one past the last means none."""

    shift: Callable[[IntArray, int, int], IntArray]
    implied: tuple[str, ...] = ()  # limits that no state of finite cost breaks
