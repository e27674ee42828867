"""Random feeders for the tests of the maintenance policy, and every policy of one."""

from itertools import product

import numpy as np

from rcm_core.distribution import Catalogue, Deterioration, Feeder

LINE = Deterioration(0.1, 0.2, 0.1, 1.0)
CABLE = Deterioration(0.2, 0.2, 0.1, 2.0)
BREAKER = Deterioration(0.036, 0.018, 0.012, 3.0)
CATALOGUE = Catalogue.of([LINE, CABLE, BREAKER], np.arange(4, 261, 8))


def random_feeder(seed, components):
    rng = np.random.default_rng(seed)
    repair = rng.uniform(1000, 9000, components)
    share = rng.uniform(0.02, 1, components)
    per_failure = [
        repair + rng.lognormal(9, 1.2, components),
        repair,
        share,
        share * rng.uniform(1, 9, components),
    ]
    return Feeder(
        CATALOGUE,
        model=rng.integers(3, size=components),
        units=rng.uniform(0.3, 2, components),
        per_failure=np.column_stack(per_failure),
        minor_cost=rng.uniform(500, 6000, components),
        major_cost=rng.uniform(3000, 14000, components),
        inspection_cost=60.0 * components,
        fixed=np.array([900, 200, 0.01, 0.05]),
    )


def every_outcome(feeder):
    """Cost, spend, SAIFI and SAIDI of every policy, written out without the feeder's own sums."""
    actions = np.array(list(product(range(3), repeat=len(feeder.model))))
    outcomes = []
    for weeks, rates in zip(feeder.catalogue.interval_weeks, feeder.catalogue.rates, strict=True):
        failures, minor, major = (rates[feeder.model, actions] * feeder.units[:, None]).transpose(2, 0, 1)
        upkeep = (
            minor @ feeder.minor_cost + major @ feeder.major_cost + feeder.inspection_cost * 365 / 7 / weeks
        )
        outcomes.append(feeder.fixed + failures @ feeder.per_failure + np.outer(upkeep, [1, 1, 0, 0]))
    return np.concatenate(outcomes)
