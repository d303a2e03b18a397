import pandas as pd
import pytest

import hawkeslib as hl
from hawkeslib.data import deaths


def test_loader_sums_provinces_clips_and_splices(tmp_path, monkeypatch):
    def fetch(name):
        totals = [9, 9, 9, 20, 26] if "090221" in name else [1, 4, 3]
        names = [*deaths._PHASES, "China", "Peru"]
        rows = [["", k.replace("UK", "United Kingdom"), 0, 0, *totals] for k in names]
        dates = [f"7/{23 + i}/20" for i in range(len(totals))]
        columns = ["Province/State", "Country/Region", "Lat", "Long", *dates]
        pd.DataFrame(rows, columns=columns).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    monkeypatch.setattr(deaths, "fetch", fetch)
    assert hl.load_daily_deaths()["China"].to_list() == [6, 0]
    later = hl.load_daily_deaths(later=True)
    assert later["UK"].to_list() == [3, 0, 11, 6]
    assert later.index.equals(pd.date_range("2020-07-24", periods=4))
    assert later.shape[1] == 10


def series(name, days=300):
    return pd.Series(2, pd.date_range("2020-03-01", periods=days), name=name)


def test_phases_count_from_the_tenth_death():
    assert hl.death_phases(series("US")) == [4, 46, 31 + 30 + 31 + 21]
    assert hl.death_phases(series("Brazil")) == [4, 78]
    assert hl.death_phases(series("UK"), later=True) == [188, 300]


@pytest.mark.parametrize(
    ("counts", "later", "message"),
    [
        (series("Peru"), False, "one of Italy"),
        ([1, 2, 3], False, "column"),
        (series("China"), True, "no later wave"),
        (series("Italy", 150), True, "later=True"),
        (series("Italy") * 0, False, "ends before"),
    ],
)
def test_bad_input(counts, later, message):
    with pytest.raises(ValueError, match=message):
        hl.death_phases(counts, later=later)
