"""Numbered weeks, and reports that are summed to weeks."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DAY = np.arange(70)
CALENDAR = pd.date_range("2021-09-03", periods=70, name="date")
SCHEDULES = {
    "every second day": DAY % 2 == 1,
    "every third day": DAY % 3 == 0,
    "three a week": np.isin(DAY % 7, [1, 3, 6]),
    "weekdays": ~np.isin(DAY % 7, [1, 2]),
    "daily, then weekly": (DAY < 35) | (DAY % 7 == 6),
    "daily, then two weekly": (DAY < 56) | (DAY % 7 == 6),
    "briefly daily": (DAY < 2) | (DAY % 7 == 6),
    "weekly, then daily": (DAY > 34) | (DAY % 7 == 6),
    "irregular": np.isin(DAY, np.cumsum(np.resize([2, 4, 1, 3, 5, 2, 3, 3], 30))),
}


def pooled(new, reported):
    totals = pd.Series(new, CALENDAR, name="cases").cumsum()[reported]
    return totals.diff().fillna(totals).astype(int)


def said(counts):
    return " ".join(counts.attrs["warnings"])


def left_out(counts):
    numbers = re.findall(r"(-?[\d,]+) cases? (?:in the|of their)", said(counts))
    return sum(int(number.replace(",", "")) for number in numbers)


@pytest.mark.parametrize("form", ["absent", "blank", "zeros", "totals"])
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_pooled_reports_are_recognised_and_summed(read, rng, schedule, form):
    reports = pooled(rng.poisson(200, 70), SCHEDULES[schedule])
    text = {
        "absent": reports,
        "blank": reports.asfreq("D"),
        "zeros": reports.asfreq("D", fill_value=0),
        "totals": reports.cumsum().rename("cumulative"),
    }[form].to_csv()
    try:
        message = said(read(text))
    except ValueError as error:
        message = str(error)
    assert "weekly=True" in message

    weeks = read(text, weekly=True)
    assert weeks.attrs["step"] == 7
    np.testing.assert_allclose(weeks, 1400, rtol=0.12)
    first_total_unused = "It is left missing" in said(weeks)
    unused = reports.iloc[0] if first_total_unused else 0
    assert weeks.sum() + left_out(weeks) + unused == reports.sum()


@pytest.mark.parametrize("mean", [0.3, 90])
def test_padded_weeks_end_on_the_day_of_the_report(read, rng, mean):
    reports = pooled(rng.poisson(mean, 70), DAY % 7 == 2)
    text = reports.reindex(CALENDAR, fill_value=0).to_csv()
    assert "weekly=True" in said(read(text))
    weeks = read(text, weekly=True)
    assert weeks.tolist() == reports.tolist()
    assert list(weeks.index) == list(reports.index - pd.Timedelta(days=6))


@pytest.mark.parametrize(("mean", "clumping"), [(0.15, 50), (0.6, 50), (3, 0.15)])
def test_sparse_daily_counts_are_not_pooled_reports(read, rng, mean, clumping):
    for _ in range(5):
        new = rng.poisson(rng.gamma(clumping, mean / clumping, 70))
        new = pd.Series(new, CALENDAR, name="new")
        assert said(read(new.to_csv())) == ""
        assert "weekly" not in said(read(new[new > 0].to_csv()))


def test_a_missing_day_leaves_its_week_missing(read):
    text = pd.Series(10, CALENDAR, name="new").drop(CALENDAR[[9, 16]]).to_csv()
    assert "weekly" not in said(read(text))
    weeks = read(text, weekly=True)
    np.testing.assert_array_equal(weeks, [70, np.nan, np.nan, *[70] * 7])
    assert left_out(weeks) == 120
    assert read(text, weekly=True, missing="zero").sum() == 680


def test_a_lost_weekly_report_is_not_shared_out(read):
    reports = pooled(np.full(70, 10), SCHEDULES["daily, then weekly"])
    weeks = read(reports.drop(CALENDAR[55]).to_csv(), weekly=True)
    np.testing.assert_array_equal(weeks, [*[70] * 7, np.nan, 70, 70])


@given(st.lists(st.none() | st.integers(0, 300), min_size=8, max_size=60))
def test_weekly_sums_account_for_every_case(read, values):
    new = pd.Series(values, CALENDAR[: len(values)], name="new", dtype=float)
    try:
        weeks = read(new.to_csv(), weekly=True)
    except ValueError as error:
        assert re.search("No week has|less than a week|no numbers", str(error))
    else:
        assert weeks.sum() + left_out(weeks) == new.sum()


def test_weekly_sums_keep_to_the_period(read):
    text = pd.Series(DAY + 1, CALENDAR, name="new").cumsum().rename("cum").to_csv()
    weeks = read(text, weekly=True, start="2021-09-10", end="2021-09-23")
    assert weeks.tolist() == [sum(range(8, 15)), sum(range(15, 22))]
    with pytest.raises(ValueError, match="less than a week"):
        read(text, weekly=True, end="2021-09-06")


def numbered(header, weeks):
    rows = [f"{week},{5 + i % 3}" for i, week in enumerate(weeks.split())]
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "weeks", "first"),
    [
        ("Year,Week,n", "2008,52 2008,53 2009,1", "2008-12-21"),
        ("t,n", "2003-W52 2003-W53 2004-W01", "2003-12-21"),
        ("yearweek,n", "200951 200952 201001", "2009-12-20"),
        ("epiweek,n", "202210 202211", "2022-03-06"),
        ("año,semana epidemiológica,casos", "2022,10 2022,11", "2022-03-06"),
        ("SE,casos", "202210 202211", "2022-03-06"),
        ("ano,SE,casos", "2022,10 2022,11 2022,12 2022,13", "2022-03-06"),
        ("epi_week,n", "2015-W52 2015-W53 2016-W01", "2015-12-21"),
        ("year,week,n", "2020,52 2020,53 2021,1", "2020-12-21"),
        ("year,week,n", "2020,51 2020,52 2021,53 2021,1", "2020-12-14"),
        ("year,week,n", "2019,51 2019,52 2019,1 2020,2", "2019-12-16"),
        ("anno,xx,n", "2018,50 2018,51 2018,52 2019,1", "2018-12-10"),
        ("blwyddyn,wythnos,n", "2022,11 2022,12 2022,13 2022,14", "2022-03-14"),
        ("leto,teden,n", "2022,9 2022,10", "2022-02-28"),
        ("week,n", "2022年第9週 2022年第10週", "2022-02-28"),
        ("vecka,n", "2022v9 2022v10", "2022-02-28"),
        ("week,n", "2022-02-28/2022-03-06 2022-03-07/2022-03-13", "2022-02-28"),
        ("season,week,n", "2018-19,51.0 2018-19,52.0 2018-19,1.0", "2018-12-17"),
        ("season,week,n", "2017/2018,34 2018/2019,35 2018/2019,36", "2018-08-20"),
        ("season,week,n", "2018/19,39 2019/20,40 2019/20,41", "2019-09-23"),
        *(
            (header, "2022,9 2022,10 2022,11 2022,12", "2022-02-28")
            for header in [
                "year,week_of_year,n",
                "Year,WeekNum,n",
                "År,Uke,Antall",
                "vuosi,viikko,tapaukset",
                "rok,týden,případy",
                "Meldejahr,Meldewoche,Fälle pro Woche",
                "рік,тиждень,випадки",
                "年,週,n",
                "blwyddyn,week,n",
                "év,hét,eset",
                "發病年份,發病週別,確定病例數",
                "aasta,nädal,juhud",
                "an,săptămâna,cazuri",
                "year,week,admissions per week",
            ]
        ),
    ],
)
def test_numbered_weeks_run_on_with_no_gap(read, header, weeks, first):
    counts = read(numbered(header, weeks))
    expected = pd.date_range(first, periods=len(weeks.split()), freq="7D")
    assert list(counts.index) == list(expected)
    assert counts.notna().all()


@pytest.mark.parametrize(
    ("header", "weeks"),
    [("Jahr,KW,n", "2015,52 2016,1"), ("week,n", "2015-W52 2016-W01")],
)
def test_iso_weeks_may_lack_their_week_53(read, header, weeks):
    text = numbered(header, weeks)
    np.testing.assert_array_equal(read(text), [5, np.nan, 6])
    assert "week_start='sunday'" in said(read(text))
    assert read(text, week_start="sunday").tolist() == [5, 6]


@pytest.mark.parametrize("style", ["%Y-%m-%d", "%m/%d/%Y"])
def test_a_week_with_both_ends_is_dated_by_its_start(read, style):
    starts = pd.date_range("2022-01-02", periods=5, freq="7D")
    table = pd.DataFrame({"bis": starts + pd.Timedelta(days=6), "von": starts, "n": 4})
    counts = read(table.to_csv(index=False, date_format=style))
    assert list(counts.index) == list(starts)


@pytest.mark.parametrize(
    "cells",
    [
        ["Semana 9 de 2022", "Semana 10 de 2022"],
        ["Woche 9 2022", "Woche 10 2022"],
        ["2022-02-28 to 2022-03-06", "2022-03-07 to 2022-03-13"],
    ],
)
def test_weeks_in_words(read, cells):
    counts = read(f"period,n\n{cells[0]},8\n{cells[1]},3")
    assert counts.to_dict() == {
        pd.Timestamp("2022-02-28"): 8,
        pd.Timestamp("2022-03-07"): 3,
    }


@pytest.mark.parametrize("year", range(2017, 2027))
def test_day_numbers_under_a_header_that_says_week(read, year):
    starts = pd.date_range(f"{year}-02-01", periods=6, freq="W-MON")
    serials = (starts - pd.Timestamp("1899-12-30")).days
    table = pd.DataFrame({"week": serials, "week end": serials + 6, "n": [5, 2, 9] * 2})
    counts = read(table.to_csv(index=False))
    assert list(counts.index) == list(starts)
    assert "from 'week', and not 'week end'" in said(counts)


def test_counts_under_a_header_that_says_week(read):
    text = numbered("year,week,Current week", "2022,9 2022,10 2022,11 2022,12")
    with pytest.raises(ValueError, match=r"Current week +23"):
        read(text)
    assert read(text, count="Current week").tolist() == [5, 6, 7, 5]


def test_a_season_with_no_week_is_not_taken_for_a_week(read):
    with pytest.raises(ValueError, match="Row 3 has '2018-19, NA'"):
        read(numbered("season,week,n", "2018-19,51 2018-19,NA 2018-19,1"))
