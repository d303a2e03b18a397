"""Daily COVID-19 deaths in ten countries, and the phases into which they are cut."""

import pandas as pd

from .catalogue import fetch

# From Browning et al. (2021): the dates are in the paper, and the day numbers in its
# published code. Day 1 is the first with ten or more deaths in all.
# Country: (last day of phase 1, last date of phase 2, boundaries of the later phases).
_PHASES: dict[str, tuple[int, str | None, list[int]]] = {
    "Italy": (35, "2020-07-25", [215, 276, 345]),
    "France": (32, "2020-07-25", [178, 257, 304, 335]),
    "Spain": (24, "2020-06-15", [147, 243, 303, 335]),
    "Germany": (33, "2020-07-25", [198, 304, 329]),
    "Sweden": (32, "2020-07-25", [211, 301, 324]),
    "UK": (29, "2020-07-25", [184, 319]),
    "US": (42, "2020-06-21", [146, 213, 314]),
    "China": (25, "2020-04-13", []),
    "Brazil": (74, None, [113, 228, 294]),
    "India": (81, None, [89, 175, 319]),
}


def _daily(name: str) -> pd.DataFrame:
    table = pd.read_csv(fetch(name), index_col="Country/Region")
    table = table.drop(columns=["Province/State", "Lat", "Long"])
    totals = table.groupby(level=0).sum().T.rename(columns={"United Kingdom": "UK"})
    totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
    daily = totals[list(_PHASES)].diff().iloc[1:].clip(lower=0).astype(int)
    return daily.rename_axis(index="date", columns=None)


def load_daily_deaths(*, later: bool = False) -> pd.DataFrame:
    """Load the daily deaths that Browning et al. studied, from 23 January 2020.

    Provinces are summed. A fall in Johns Hopkins' running total gives a count of 0.

    Parameters
    ----------
    later : bool
        The series ends on 25 July 2020. If true, a later release extends it to
        7 February 2021.

    Returns
    -------
    pandas.DataFrame
        Unsmoothed counts: one row per date, and a column for each of ten countries.
    """
    first = _daily("time_series_covid19_deaths_global.csv")
    if not later:
        return first
    second = _daily("time_series_covid19_deaths_global_090221.csv")
    return pd.concat([first, second[second.index > first.index[-1]]])


def death_phases(counts: pd.Series, *, later: bool = False) -> list[int]:
    """Find Browning et al.'s phases in one country's series.

    Days are counted from the first with ten or more deaths in all, so smoothing can
    move the phases. See :doc:`/chapters/browning/replication`.

    Parameters
    ----------
    counts : pandas.Series
        A column of `load_daily_deaths`, raw or smoothed.
    later : bool
        Whether to give the later waves, in place of the first.

    Returns
    -------
    list of int
        The ``edges`` that `sample_counts` takes.
    """
    country = getattr(counts, "name", None)
    if country not in _PHASES or not isinstance(counts.index, pd.DatetimeIndex):
        raise ValueError(
            "counts must be a column of load_daily_deaths(), with its dates and its "
            f"name: one of {', '.join(_PHASES)}."
        )
    peak, last, waves = _PHASES[country]
    if later and not waves:
        raise ValueError(f"{country} had no later wave in the study. Leave it out.")
    start = int((counts.cumsum() < 10).sum())
    edges = [start + day for day in (waves if later else [0, peak])]
    if last and not later:
        edges.append(int((counts.index <= last).sum()))
    if edges[-2] >= len(counts):
        raise ValueError(
            "The series ends before its last phase begins. Pass all of it, and for the "
            "later waves use load_daily_deaths(later=True)."
        )
    return [*edges[:-1], min(edges[-1], len(counts))]
