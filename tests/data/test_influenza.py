import pandas as pd

import hawkeslib as hl
from hawkeslib.data import influenza


def test_weeks_end_on_sundays_across_the_new_year(tmp_path, monkeypatch):
    path = tmp_path / "made-up.csv"
    path.write_text(
        '"year_week","number_cases","incidence"\n'
        '"2018-52",10,1.5\n"2019-01",20,2.5\n"2019-02",30,3.5\n'
    )
    monkeypatch.setattr(influenza, "fetch", lambda name: path)
    series = hl.load_influenza()
    assert series.index.equals(
        pd.to_datetime(["2018-12-30", "2019-01-06", "2019-01-13"])
    )
    assert series.tolist() == [1.5, 2.5, 3.5]
