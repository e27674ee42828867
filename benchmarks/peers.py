"""Weibull fits and replacement ages beside relife, lifelines and scipy, once the answers agree."""

import timeit
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from lifelines import WeibullFitter
from relife.lifetime_models import Weibull as RelifeWeibull
from relife.policies import AgeReplacementPolicy
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize

from rcm_core.failure import Lifetimes, Weibull, fit_weibull, fit_weibull_by_class
from rcm_core.numerics.arrays import BoolArray, FloatArray
from rcm_core.replacement import ReplacementCosts, optimal_replacement

Sample = tuple[FloatArray, BoolArray, FloatArray]
Job = Callable[[], object]
Loss = Callable[[int, FloatArray], float]  # of one row of answers


def sample(size: int) -> Sample:
    """Synthetic lives, first seen at an age of up to 50 and observed for 25 years."""
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 50, size)
    life = 60 * ((entry / 60) ** 3 + rng.exponential(size=size)) ** (1 / 3)
    return np.minimum(life, entry + 25), life < entry + 25, entry


def by_relife(time: FloatArray, event: BoolArray, entry: FloatArray) -> tuple[float, float]:
    fit = RelifeWeibull().fit(time, event=event, entry=entry)
    shape, rate = fit.get_params()
    return shape, 1 / rate


def by_lifelines(time: FloatArray, event: BoolArray, entry: FloatArray) -> tuple[float, float]:
    fit = WeibullFitter().fit(time, event, entry=entry)
    return fit.rho_, fit.lambda_


def mean_loss(parameters: FloatArray, time: FloatArray, event: BoolArray, entry: FloatArray) -> float:
    """The negative log-likelihood per row, from scipy's Weibull."""
    law, (shape, scale) = stats.weibull_min, parameters
    seen = law.logpdf(time[event], shape, 0, scale).sum() + law.logsf(time[~event], shape, 0, scale).sum()
    return float(law.logsf(entry, shape, 0, scale).sum() - seen) / len(time)


def by_scipy(time: FloatArray, event: BoolArray, entry: FloatArray) -> tuple[float, float]:
    """scipy's own fit has no truncation, so this is its optimiser, as a user would call it."""
    found = minimize(
        lambda logs: mean_loss(np.exp(logs), time, event, entry), [0.7, np.log(time.mean())], tol=1e-7
    )
    return tuple(np.exp(found.x))


PEERS = {"relife": by_relife, "lifelines": by_lifelines, "scipy": by_scipy}


def race(
    title: str, target: int, ours: Job, peers: dict[str, Job], tolerance: float, loss: Loss | None = None
) -> None:
    """Where a peer disagrees, `loss` must show that its answer is the worse one."""
    expected, best = np.atleast_2d(ours()), min(timeit.repeat(ours, number=1, repeat=7))
    print(f"{title}: rcm {best:.3f} s")
    times = []
    for name, job in peers.items():
        start = timeit.default_timer()
        answer = np.reshape(job(), expected.shape)
        times.append(timeit.default_timer() - start)
        if times[-1] < 15:  # quick enough to try again, warm
            times[-1] = min(times[-1], *timeit.repeat(job, number=1, repeat=2))
        apart = np.abs(answer / expected - 1).max(axis=1)
        astray = np.flatnonzero(~(apart < tolerance))
        if any(loss is None or loss(row, answer[row]) < loss(row, expected[row]) for row in astray):
            raise SystemExit(f"  {name} disagrees, by up to {apart.max():.1e} of the value")
        short = f", but for {len(astray)} where it stopped short of the optimum" * bool(len(astray))
        print(f"  {name} {times[-1]:.2f} s, agreeing within {np.delete(apart, astray).max():.0e}{short}")
    print(f"  {min(times) / best:,.0f} times the fastest peer's speed (target {target})")


def one_large_fit() -> None:
    data = sample(1_000_000)

    def ours() -> object:
        fit = fit_weibull(Lifetimes.of(*data))
        return np.sqrt([np.prod(fit.shape_bounds), np.prod(fit.scale_bounds)])

    peers: dict[str, Job] = {name: lambda peer=peer: peer(*data) for name, peer in PEERS.items()}
    race("Weibull with bounds, 1,000,000 truncated rows", 20, ours, peers, 1e-3)


def many_small_fits() -> None:
    data = sample(200_000)
    classes = np.repeat(np.arange(1000), 200)
    groups = list(zip(*(np.split(part, 1000) for part in data), strict=True))

    def ours() -> object:
        fits = fit_weibull_by_class(Lifetimes.of(*data), classes).values()
        return np.sqrt(np.prod([(fit.shape_bounds, fit.scale_bounds) for fit in fits], axis=2))

    peers: dict[str, Job] = {
        name: lambda peer=peer: [peer(*g) for g in groups] for name, peer in PEERS.items()
    }
    race(
        "1,000 classes of 200 rows, with bounds",
        100,
        ours,
        peers,
        1e-3,
        lambda row, fit: mean_loss(fit, *groups[row]),
    )


def replacement_ages() -> None:
    failure = np.random.default_rng(2).uniform(3, 20, 10_000)
    life, costs = Weibull(3.466, 81.443), ReplacementCosts(1.0, failure)

    def relife(rate: float, cost: FloatArray | float) -> object:
        policy = AgeReplacementPolicy(RelifeWeibull(3.466, 1 / 81.443))
        return policy.compute_optimal_ar(discounting_rate=rate, cp=np.ones_like(cost), cf=cost)

    def cost_per_year(rate: float, row: int, age: FloatArray) -> float:
        def weight(t: float) -> float:
            return float(np.exp(-rate * t) * life.reliability(t))

        if not age[0] > 0:
            return np.inf
        end = min(age[0], 400.0)
        failing = quad(lambda t: weight(t) * life.hazard(t), 0, end)[0]
        return float((weight(end) + failure[row] * failing) / quad(weight, 0, end)[0])

    for kind, target, rate, peer in (
        ("undiscounted", 5, 0.0, lambda: relife(0.0, failure)),
        ("discounted", 100, 0.04, lambda: [relife(0.04, cost) for cost in failure]),
    ):
        race(
            f"10,000 {kind} replacement ages",
            target,
            lambda rate=rate: optimal_replacement(life, costs, np.expm1(rate)).age_years[:, None],
            {"relife": peer},
            1e-3,
            partial(cost_per_year, rate),
        )


def main() -> None:
    warnings.simplefilter("ignore")  # the peers' own
    one_large_fit()
    many_small_fits()
    replacement_ages()


if __name__ == "__main__":
    main()
