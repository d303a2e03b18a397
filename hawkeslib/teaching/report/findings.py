"""The numbers in a report: the fit, R over time, the checks and the forecast."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ...maths.outbreak import OutbreakFit, fit_outbreak, too_little
from .charts import chart


def _checks(
    fit: OutbreakFit, residuals: pd.Series, step: int, rng: np.random.Generator
) -> list[tuple[str, str, bool]]:
    """Each check's question, its answer, and whether the model passed."""
    known = residuals.dropna()
    inside = int((known.abs() <= 1.96).sum())
    found = [
        (
            "Do about 95% of the residuals lie between the dashed lines?",
            f"{inside / len(known):.0%} do.",
            stats.binomtest(inside, len(known), 0.95).pvalue > 0.01,
        )
    ]
    lags = (
        {1: "the one before", 7: "the one a week before"}
        if step == 1
        else {1: "the one before"}
    )
    for lag, words in lags.items():
        pairs = int((residuals * residuals.shift(lag)).count())
        if pairs >= 10:
            r = residuals.autocorr(lag)
            question = f"Is each residual unrelated to {words}?"
            found.append(
                (question, f"The correlation is {r:.2f}.", abs(r) < 2.58 / pairs**0.5)
            )
    held = 7 if step == 1 else 2
    past, later = fit.counts[:-held], fit.counts[-held:]
    if not too_little(past):
        totals = fit_outbreak(past).forecast(held, rng=rng) @ np.isfinite(later)
        low, high = np.quantile(totals, [0.025, 0.975]).round()
        found.append(
            (
                f"Fitted without the last {'7 days' if step == 1 else '2 weeks'}, does "
                "the model foresee them?",
                f"It gives {low:,.0f} to {high:,.0f} cases; "
                f"there were {np.nansum(later):,.0f}.",
                low <= np.nansum(later) <= high,
            )
        )
    return found


def findings(
    counts: pd.Series,
    step: int,
    serial: tuple[float, float],
    rng: np.random.Generator,
    say: Callable[[str], None],
) -> dict[str, Any]:
    """Everything that the page says about a series long enough to fit."""
    dates, label = counts.index, f"Cases per {'day' if step == 1 else 'week'}"
    say("fitting the model")
    fit = fit_outbreak(counts)
    intervals = fit.intervals()
    say("estimating R over time")
    r = pd.DataFrame(fit.reproduction(*serial, rng=rng, step=step).T, dates)
    say("checking the fit")
    residuals = pd.Series(fit.residuals(rng=rng), dates)
    checks = _checks(fit, residuals, step, rng)
    say("forecasting")
    ahead = pd.date_range(dates[-1], periods=15 if step == 1 else 5, freq=f"{step}D")[
        1:
    ]
    paths = fit.forecast(len(ahead), rng=rng)
    ranges = np.quantile(paths, [0.5, 0.025, 0.975, 0.25, 0.75], axis=0).round()
    return {
        "estimates": {k: (v, *intervals[k]) for k, v in fit.estimates.items()},
        "spread": fit.variance.sum() / fit.expected.sum(),
        "r": [*r.dropna().itertuples()],
        "checks": checks,
        "failed": sum(not passed for *_, passed in checks),
        "forecast": [*zip(ahead, *ranges[:3], strict=True)],
        "fit_chart": chart(
            label,
            "The counts, with the model's expected count and range.",
            dots=counts,
            line=pd.Series(fit.expected, dates),
            bands=(fit.band(),),
        ),
        "r_chart": chart(
            "R",
            "R over time, with its interval. A table follows.",
            line=r[0],
            bands=((r[1], r[2]),),
            rules=(1,),
            ceiling=6,
        ),
        "residual_chart": chart(
            "Residual", "The residuals over time.", dots=residuals, rules=(-1.96, 1.96)
        ),
        "forecast_chart": chart(
            label,
            "The latest counts and the forecast. A table follows.",
            dots=counts.iloc[-3 * len(ahead) :],
            line=pd.Series(ranges[0], ahead),
            bands=(ranges[1:3], ranges[3:]),
        ),
    }
