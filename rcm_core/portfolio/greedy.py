"""Greedy moves that bring a choice within the budgets, and then spend what is left."""

import numpy as np

from rcm_core.numerics.arrays import BoolArray, FloatArray, IntArray, floats
from rcm_core.portfolio.options import Options, allowance

_MOVES_AT_ONCE = 5_000


def _fitting(options: Options, rows: IntArray, choice: IntArray, slack: FloatArray) -> BoolArray:
    """Whether each of these options, in place of its group's choice, overspends no year further."""
    change = options.cost[rows] - options.cost[choice[options.owner[rows]]]
    over = change.data > np.maximum(slack, 0.0)[change.indices]
    fits = np.ones(len(rows), dtype=bool)
    fits[np.repeat(np.arange(len(rows)), np.diff(change.indptr))[over]] = False
    return fits


def _batch(
    options: Options, rows: IntArray, merit: FloatArray, choice: IntArray, slack: FloatArray
) -> tuple[IntArray, FloatArray]:
    """The best moves, one for each group, as far as they fit together; and the spend added after each."""
    if len(rows) > _MOVES_AT_ONCE:
        top = np.flatnonzero(merit >= np.partition(merit, -_MOVES_AT_ONCE)[-_MOVES_AT_ONCE])
        rows, merit = rows[top], merit[top]
    ranked = rows[np.argsort(-merit, kind="stable")][:_MOVES_AT_ONCE]
    ranked = ranked[np.sort(np.unique(options.owner[ranked], return_index=True)[1])]
    change = (options.cost[ranked] - options.cost[choice[options.owner[ranked]]]).toarray()
    added = np.cumsum(change, axis=0)
    fit = np.logical_and.accumulate((added <= np.maximum(slack, 0.0)).all(axis=1))
    return ranked[fit], added[fit]


def cut(options: Options, budgets: FloatArray, prices: FloatArray, choice: IntArray) -> IntArray:
    """Move or drop the work that loses least until no year is overspent, or no single move helps."""
    choice, values = choice.copy(), options.at_prices(prices)
    slack = budgets + allowance(budgets) - options.spend(choice)
    for year in np.flatnonzero(slack < 0):
        in_year = floats(options.cost @ (np.arange(len(budgets)) == year))
        rows = np.flatnonzero(in_year < in_year[choice][options.owner])
        while slack[year] < 0:
            rows = rows[in_year[rows] < in_year[choice[options.owner[rows]]]]
            moves = rows[_fitting(options, rows, choice, slack)]
            if not len(moves):
                break
            held = choice[options.owner[moves]]
            relief = in_year[held] - in_year[moves]
            # Money freed beyond the need may find no use, so it counts as lost.
            loss = values[held] - values[moves] + prices[year] * np.maximum(relief + slack[year], 0.0)
            taken, added = _batch(options, moves, -loss / np.minimum(relief, -slack[year]), choice, slack)
            count = max(int((added[:, year] >= slack[year]).sum()), 1)
            choice[options.owner[taken[:count]]] = taken[:count]
            slack -= added[count - 1]
    return choice


def fill(options: Options, budgets: FloatArray, prices: FloatArray, choice: IntArray) -> IntArray:
    """Take improvements that fit, the most benefit for the priced money first, until none is left."""
    choice = choice.copy()
    priced = floats(options.cost @ (prices + 1e-9))
    slack = budgets + allowance(budgets) - options.spend(choice)
    rows, moved = np.arange(0), True
    while len(rows) or moved:
        if not len(rows):  # a move frees money in the year it leaves, so look at every option again
            rows, moved = np.arange(len(options)), False
        rows = rows[options.benefit[rows] > options.benefit[choice[options.owner[rows]]]]
        rows = rows[_fitting(options, rows, choice, slack)]
        if len(rows):
            held = choice[options.owner[rows]]
            gain = options.benefit[rows] - options.benefit[held]
            taken, added = _batch(
                options, rows, gain / np.maximum(priced[rows] - priced[held], 1e-12), choice, slack
            )
            choice[options.owner[taken]] = taken
            slack -= added[-1]
            moved = True
    return choice
