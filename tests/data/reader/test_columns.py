"""A choice of column comes with its evidence, and with no advice."""

import re

import numpy as np
import pandas as pd
import pytest

from hawkeslib.data.reader.case_file import CaseFile
from hawkeslib.data.reader.counts import describe_file

DAYS = pd.date_range("2022-05-02", periods=28, name="date")


def derived(rng):
    table = pd.DataFrame({"p": rng.poisson(30, 28), "q": rng.poisson(12, 28)}, DAYS)
    table["r"] = table.p + table.q
    table["s"] = table.r.cumsum()
    table["t"] = table.r.rolling(7, min_periods=1).sum()
    table["u"] = table.r.rolling(7).mean().round()
    table["x"] = table.p.diff()
    return table.assign(v=rng.poisson(50, 28), w=5000)


@pytest.mark.parametrize("areas", ["A", "AB"])
def test_each_column_is_shown_with_its_total_and_relation(tmp_path, rng, areas):
    table = pd.concat([derived(rng).assign(area=area) for area in areas])
    table.sample(frac=1, random_state=1).to_csv(tmp_path / "in.csv")
    with pytest.raises(ValueError) as error:
        CaseFile(tmp_path / "in.csv").counts()
    found = {
        "p": "part of 'r'",
        "r": "sum of 'p' \\+ 'q'",
        "s": "running total of 'r'",
        "t": "7-day sum of 'r'",
        "u": "7-day average of 'r'",
        "v": "",
        "x": "change in 'p'",
    }
    for text in (str(error.value), describe_file(tmp_path / "in.csv")):
        for name, relation in found.items():
            total, last = table[name].sum(), table[name][[DAYS[-1]]].sum()
            line = rf"^  {name} +{total:,.0f} .* {last:,.0f} *{relation}$"
            assert re.search(line, text, re.MULTILINE), name
        assert "'w' is always 5,000" in text
        assert set(re.findall(r"count='(\w+)'", text)) == {"NAME"}


def test_a_column_of_codes_is_no_count(read, rng):
    codes = {"North": "07", "South": "12", "Isles": "IS"}
    tables = [
        pd.DataFrame({"place": code, "name": name, "value": rng.poisson(9, 28)}, DAYS)
        for name, code in codes.items()
    ]
    with pytest.warns(UserWarning, match="Took 'value'"):
        counts = read(pd.concat(tables).to_csv(), where={"name": "South"})
    assert counts.tolist() == tables[1].value.tolist()


@pytest.mark.parametrize("weekly", [False, True])
@pytest.mark.parametrize("form", ["all three", "total", "local", "list"])
def test_imports_come_on_the_dates_of_the_counts(tmp_path, rng, form, weekly):
    local, abroad = 1 + rng.poisson(6, 28), 20 * rng.binomial(1, 0.3, 28)
    table = pd.DataFrame({"local": local, "abroad": abroad, "n": local + abroad}, DAYS)
    dates = DAYS.repeat(local).append(DAYS.repeat(abroad))
    marks = np.repeat(["no", "Yes"], [local.sum(), abroad.sum()])
    {
        "all three": table,
        "total": table[["n", "abroad"]],
        "local": table[["local", "abroad"]],
        "list": pd.DataFrame({"abroad": marks}, dates),
    }[form].to_csv(tmp_path / "in.csv")
    file = CaseFile(tmp_path / "in.csv", weekly=weekly)
    counts, imports = file.counts_and_imports("abroad")
    step = 7 if weekly else 1
    assert counts.tolist() == (local + abroad).reshape(-1, step).sum(axis=1).tolist()
    assert imports.tolist() == abroad.reshape(-1, step).sum(axis=1).tolist()


def test_a_column_for_each_age_is_no_list_of_cases(read, rng):
    table = pd.DataFrame(rng.poisson(9, (28, 2)), DAYS, ["age 0-59", "age 60+"])
    with pytest.raises(ValueError, match=r"(?s)which column.*age 60"):
        read(table.to_csv())


def test_a_date_written_twice_is_neither_a_choice_nor_a_count(read, rng):
    table = pd.DataFrame(
        {"stamp": DAYS.strftime("%Y%m%d"), "flu": rng.poisson(9, 28)}, DAYS
    )
    assert read(table.to_csv()).tolist() == table.flu.tolist()


def test_a_file_with_no_dates_is_described(tmp_path):
    (tmp_path / "in.csv").write_text("ward,beds\nEast,12\nWest,30\n")
    text = describe_file(tmp_path / "in.csv")
    assert re.search(r"(?s)ward +beds.*West +30.*No column holds dates", text)


def test_every_column_of_numbers_is_in_the_table(read, rng):
    table = pd.DataFrame(rng.poisson(30, (28, 2)), DAYS, ["cases", "deaths"])
    table["older_age"] = rng.poisson(9, 28)
    total = table.older_age.sum()
    with pytest.raises(ValueError, match=rf"\n  older_age +{total} "):
        read(table.to_csv())


def test_groups_are_compared_by_a_column_named_as_a_count(read, rng):
    numbers = rng.poisson(30, (56, 3))
    table = pd.DataFrame(numbers, DAYS.repeat(2), ["tests", "cases", "deaths"])
    with pytest.raises(ValueError, match="Going by 'cases'"):
        read(table.assign(area=["A", "B"] * 28).to_csv())
