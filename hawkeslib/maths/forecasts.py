"""Rolling forecasts that cannot see the future, with one model of their noise."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from . import checks
from .checks import Floats

#: Takes the daily counts so far and a generator. Returns the next two weeks' totals.
Entrant = Callable[[Floats, np.random.Generator], ArrayLike]
DISPERSIONS = np.geomspace(0.3, 3000, 81)
MEMORY = 8  # past forecasts from which an entrant's noise is estimated


def _dispersion(means: list[float], outcomes: list[float]) -> float:
    if len(means) < 3:
        return 10.0
    k = DISPERSIONS[:, None]
    fit = stats.nbinom.logpmf(np.round(outcomes), k, k / (k + means)).sum(axis=1)
    return float(DISPERSIONS[np.argmax(fit)])


def _attempt(entrant: Entrant, past: Floats, seed: list[int]) -> tuple[Floats, str]:
    try:
        means = checks.amounts(
            "forecast", entrant(past.copy(), np.random.default_rng(seed))
        )
    except (ValueError, ArithmeticError, checks.TooManyEventsError) as error:
        return np.full(2, past[-7:].sum()), str(error) or type(error).__name__
    if len(means) != 2:
        raise ValueError(f"An entrant must return 2 weekly totals, not {len(means)}.")
    return means, ""


def rolling_forecasts(
    counts: ArrayLike,
    entrants: Mapping[str, Entrant],
    start: int,
    *,
    rng: np.random.Generator,
) -> pd.DataFrame:
    r"""Forecast the next two weeks' totals once a week, from past counts alone.

    Each forecast is negative binomial, with variance :math:`m + m^2/k`. The entrant
    gives :math:`m`, raised to 0.5 if below. The dispersion :math:`k` best fits that
    entrant's last eight forecasts at that horizon whose outcomes were known; it is 10
    until there are three. Used in :doc:`/chapters/comparison/contest`.

    Parameters
    ----------
    counts : array_like
        Daily counts as published. They may be negative; a negative week counts as 0.
    entrants : mapping
        Functions ``entrant(past_counts, rng)`` that return two weekly totals, by name.
        One that raises ``ValueError``, or returns NaN, gets last week's total instead.
    start : int
        The number of days known at the first forecast, at least 7.
    rng : numpy.random.Generator

    Returns
    -------
    pandas.DataFrame
        A row for each ``entrant``, ``origin`` (days known) and ``horizon`` (1 or 2),
        with ``mean``, ``dispersion``, ``failure`` (the error, or empty) and
        ``observed`` (NaN if the week ends after the data).
    """
    y = checks.vector("counts", counts)
    if len(y) < 7:
        raise ValueError(f"A forecast needs at least 7 days of counts, not {len(y)}.")
    origins = range(checks.whole("start", start, 7, len(y)), len(y) + 1, 7)
    week = {end: max(y[end - 7 : end].sum(), 0) for end in origins}
    seed, rows = int(checks.generator(rng).integers(2**62)), []
    for name, entrant in entrants.items():
        made: dict[int, Floats] = {}
        for origin in origins:
            means, failure = _attempt(entrant, y[:origin], [seed, origin])
            made[origin] = np.maximum(means, 0.5)
            for h in (1, 2):
                known = [t for t in made if t + 7 * h <= origin][-MEMORY:]
                past = [made[t][h - 1] for t in known], [week[t + 7 * h] for t in known]
                mean, observed = made[origin][h - 1], week.get(origin + 7 * h, np.nan)
                rows.append(
                    (name, origin, h, mean, _dispersion(*past), failure, observed)
                )
    names = [
        "entrant",
        "origin",
        "horizon",
        "mean",
        "dispersion",
        "failure",
        "observed",
    ]
    return pd.DataFrame(rows, columns=names)
