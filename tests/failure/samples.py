import numpy as np

from rcm_core.failure import Lifetimes, RepairRecords


def truncated_sample(rng, size, shape=3.0, scale=60.0):
    """Assets first seen at an age of up to 50, a third of them new, and observed for 25 years."""
    entry = rng.uniform(-25, 50, size).clip(0)
    life = scale * ((entry / scale) ** shape + rng.exponential(size=size)) ** (1 / shape)
    return Lifetimes.of(np.minimum(life, entry + 25), life < entry + 25, entry)


def repair_sample(rng, size, variance, shape=2.0, scale=25.0):
    """The records, and each asset's true multiplier."""
    entry, km = rng.uniform(0, 40, size), rng.uniform(0.2, 2, size)
    frailty = rng.gamma(1 / variance, variance, size)
    first, last = (entry / scale) ** shape, ((entry + 20) / scale) ** shape
    asset = np.repeat(np.arange(size), rng.poisson(km * frailty * (last - first)))
    age = scale * rng.uniform(first[asset], last[asset]) ** (1 / shape)
    return RepairRecords(entry, entry + 20, km, asset, age), frailty
