"""Running totals are told from new counts, or the reader asks."""

import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def daily(numbers, name="cases"):
    dates = pd.date_range("2022-01-03", periods=len(numbers), name="date")
    return (
        pd.Series(np.asarray(numbers), dates, name=name).dropna().astype(int).to_csv()
    )


def corrected(new, places, share):
    """A running total that is cut by a share on some days."""
    totals = np.cumsum(new)
    for day in places:
        totals[day:] -= new[day] + int(np.ceil(share * totals[day - 1]))
    return totals


@pytest.mark.parametrize("name", ["cases", "casos_Norte", "x"])
@pytest.mark.parametrize(
    ("mean", "days", "places", "share"),
    [
        (12, 16, [5, 11], 0.03),
        (4, 40, [9, 17, 25, 33], 0.04),
        (900, 30, [8, 15, 22], 0.01),
        (40, 15, [9], 0.25),
    ],
)
def test_a_total_with_corrections_ends_at_its_last_value(
    read, advice, rng, name, mean, days, places, share
):
    totals = corrected(rng.poisson(mean, days), places, share)
    text = daily(totals, name)
    assert read(text, **advice(text), falls="backdate").sum() == totals[-1]


def test_a_total_that_loses_cases_says_what_keeps_them(read):
    totals = pd.Series([3, 8, 20, 17, 41, 60, 55, 90], [0, 1, 2, 3, 6, 7, 11, 12])
    text = daily(totals.reindex(range(13)), "cumulative")
    assert read(text).attrs["warnings"][-1].splitlines() == [
        "The counts add up to 74, but the running total comes to 90.",
        "With falls='backdate' and missing='zero', they add up to 90.",
    ]
    assert read(text, falls="backdate", missing="zero").sum() == 90


def test_a_total_on_irregular_dates_says_what_it_loses(read, advice, rng):
    totals = pd.Series(corrected(rng.poisson(20, 63), [20, 41], 0.1))
    kept = np.cumsum([0, 1, 1, 3, 1, 3, 4, 1, 5, 1, 3, 4, 4, 3, 6, 1, 4, 5, 5, 3, 4])
    text = daily(totals.where(totals.index.isin(kept)))
    arguments = advice(text)
    assert (arguments["kind"], arguments["weekly"]) == ("totals", True)
    assert read(text, **arguments, falls="backdate").sum() == totals.iloc[-1]

    by_day = read(text, kind="totals", falls="backdate")
    steps = np.diff(kept)
    lost = np.diff(totals[kept])[steps > 1].sum()
    assert f"{lost:,} cases are left out" in " ".join(by_day.attrs["warnings"])


@pytest.mark.parametrize("growth", [0, 0.04, 0.08])
def test_a_rising_epidemic_is_new_counts(read, rng, growth):
    for _ in range(5):
        new = rng.poisson(6 * np.exp(growth * np.arange(35)))
        counts = read(daily(new))
        assert counts.tolist() == new.tolist()
        assert counts.attrs["warnings"] == []


def test_smooth_counts_that_turn_or_dip_are_new_counts(read):
    wave = np.round(500 * np.exp(-(((np.arange(30) - 24) / 9) ** 2)))
    quiet_sundays = np.round(np.linspace(200, 900, 35) * np.tile([1] * 6 + [0.4], 5))
    for new in (wave, quiet_sundays):
        assert read(daily(new)).tolist() == new.tolist()


@pytest.mark.parametrize("name", ["cum_n", "casos acumulados", "Kumulativ"])
@pytest.mark.parametrize("growth", [-0.03, 0, 0.05])
def test_new_counts_under_a_cumulative_header(read, advice, rng, name, growth):
    new = rng.poisson(30 * np.exp(growth * np.arange(28)))
    text = daily(new, name)
    assert advice(text) == {"kind": "new"}
    assert read(text, kind="new").tolist() == new.tolist()


def test_a_total_that_wavers_at_its_plateau_is_still_a_total(read):
    totals = [0, 90, 400, 800, 950, 949, 951, 950, 948, 952, 951, 950]
    assert read(daily(totals, "cumulative"), falls="backdate").sum() == 950


@pytest.mark.parametrize("name", ["New York", "new_zealand", "Nuevo León"])
def test_a_place_called_new_may_hold_a_total(read, advice, rng, name):
    totals = rng.poisson(30, 25).cumsum()
    text = daily(totals, name)
    assert read(text, **advice(text)).sum() == totals[-1]


def test_a_daily_total_that_never_falls_warns(read, rng):
    with pytest.warns(UserWarning, match="kind='totals'"):
        read(daily(rng.poisson(30, 25).cumsum(), "Daily total"))


def test_zeros_in_a_total_are_days_with_no_report(read, advice, rng):
    new = rng.poisson(30, 35)
    at_weekends = np.isin(np.arange(35) % 7, [4, 5])
    text = daily(np.where(at_weekends, 0, new.cumsum()))
    assert read(text, **advice(text)).tolist() == new.reshape(5, 7).sum(axis=1).tolist()


@pytest.mark.parametrize(("weeks", "year_ends"), [(70, "DEC"), (130, "SEP")])
def test_a_total_that_starts_again_each_year(read, advice, rng, weeks, year_ends):
    dates = pd.date_range("2019-01-07", periods=weeks, freq="7D", name="date")
    new = pd.Series(rng.poisson(15, weeks), dates, name="cases")
    new[dates.month == 1] *= dates[dates.month == 1].day > 7  # each year opens with a 0
    text = new.groupby(dates.to_period(f"Y-{year_ends}")).cumsum().to_csv()
    assert read(text, **advice(text)).tolist() == new.tolist()


def test_a_few_bulletins_of_totals_are_not_read_as_new(advice):
    totals = pd.Series([4, 11, 19, 36, 52, 80], [0, 3, 5, 11, 14, 22])
    assert advice(daily(totals.reindex(range(23))))["kind"] == "totals"


def test_the_question_shows_what_each_kind_would_give(read):
    totals = np.arange(1, 21) ** 2
    with pytest.raises(ValueError, match=r"(?s)ends at 400.*add up to 2,870"):
        read(daily(totals))
