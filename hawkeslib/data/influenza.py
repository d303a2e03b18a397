"""Italy's weekly influenza surveillance."""

import pandas as pd

from .catalogue import fetch


def load_influenza() -> pd.Series:
    """Load InfluNet's weekly influenza-like illness in Italy, season 2018–2019.

    Returns
    -------
    pandas.Series
        New cases per 1,000 patients of the reporting doctors, for 28 weeks. Each
        date is the Sunday that ends an ISO week. See :doc:`/book/data` for the source.
    """
    table = pd.read_csv(fetch("national_cases.csv"))
    sundays = pd.to_datetime(table["year_week"] + "-7", format="%G-%V-%u")
    index = pd.DatetimeIndex(sundays, name="date", freq="W-SUN")
    return pd.Series(table["incidence"].to_numpy(), index, name="cases per 1,000")
