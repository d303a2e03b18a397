"""R for each week of a noisy series, with an interval that allows for the noise."""

import numpy as np
from scipy import stats
from scipy.interpolate import PchipInterpolator

from . import checks
from .checks import Floats

MIN_CASES = 12


def serial_weights(mean: float, sd: float) -> Floats:
    """A gamma distribution rounded to whole days, with lag 0 moved to lag 1."""
    mean, sd = checks.number("mean", mean, 1, 60), checks.number("sd", sd, 0.1, 60)
    gamma = stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    edges = np.arange(1, min(gamma.ppf(0.999), 365) + 2) + 0.5
    weights = np.diff(gamma.cdf(edges), prepend=[0, 0])
    return weights / weights.sum()


def _week(daily: Floats) -> Floats:
    return np.convolve(daily, np.ones(7))[3:-3]


def rolling_reproduction(
    y: Floats,
    spread: Floats,
    mean: float,
    sd: float,
    step: int,
    rng: np.random.Generator,
) -> Floats:
    """See `OutbreakFit.reproduction`; ``spread`` is each variance over its mean."""
    if step not in (1, 7):
        raise ValueError(f"step must be 1 (daily counts) or 7 (weekly), not {step}.")
    weights, known, steps = serial_weights(mean, sd), ~np.isnan(y), np.arange(len(y))
    days = np.arange(len(y) * step)
    seen = np.cumsum(weights)[np.minimum(days[::-1], len(weights) - 1)]

    def by_day(counts: Floats) -> Floats:
        filled = np.interp(steps, steps[known], counts)
        if step == 1:
            return filled
        # Spread each week over its days along a smooth running total.
        total = PchipInterpolator(np.arange(len(y) + 1), np.r_[0, filled.cumsum()])
        return np.diff(total(np.arange(len(days) + 1) / step)).clip(0)

    def ahead(daily: Floats) -> Floats:
        return np.convolve(daily[::-1], weights)[: len(days)][::-1]

    def pooled(parents: Floats, children: Floats) -> Floats:
        """`wallinga_teunis` by weeks, if both arguments are the same counts."""
        pressure = np.convolve(parents, weights)[: len(days)]
        shared = parents * ahead(
            children / np.where(pressure > 1e-100, pressure, np.inf)
        )
        return _week(shared) / _week(parents * seen).clip(1e-100)

    daily = by_day(y[known])
    estimate = pooled(daily, daily)
    # Half a case a week is added, so that a run of zeros is not taken as certain.
    shape = y[known] / spread[known] + step / 14
    draws = checks.generator(rng).gamma(shape, spread[known], (400, len(shape)))
    # Noise in transmission changes the children of given parents. Noise in reporting
    # changes both. The data cannot say which it is, so the interval covers either.
    copies = [[pooled(daily, c), pooled(c, c)] for c in map(by_day, draws)]
    ends = np.vstack([estimate, *np.quantile(copies, [0.025, 0.975], axis=0)])

    gaps = np.repeat(~known, step).astype(float)
    margin = 3 + np.searchsorted(np.cumsum(weights), 0.9)
    sound = (_week(gaps) < 3.5) & (_week(ahead(gaps)) < 3.5)
    sound &= (_week(daily) >= MIN_CASES - 1e-6) & (
        np.minimum(days, days[::-1]) >= margin
    )
    rows = [estimate, ends.min(axis=0), ends.max(axis=0)]
    return np.where(sound, rows, np.nan)[:, step // 2 :: step]
