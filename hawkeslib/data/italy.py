"""Italy's daily bulletin."""

import pandas as pd

from .catalogue import fetch


def load_italy() -> pd.DataFrame:
    """Load the Protezione Civile's running totals, from 24 February 2020.

    Returns
    -------
    pandas.DataFrame
        ``cases``, ``deaths`` and ``tests`` by date, as published: a total can fall.
    """
    table = pd.read_csv(fetch("dpc-covid19-ita-andamento-nazionale.csv"))
    table.index = pd.DatetimeIndex(table["data"], name="date").normalize()
    names = {"totale_casi": "cases", "deceduti": "deaths", "tamponi": "tests"}
    return table[list(names)].rename(columns=names)
