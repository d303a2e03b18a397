"""From one number for each date to new counts for each day or week."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..dates.rows import DatedRows
from ..messages import (
    Pooled,
    PooledReportsError,
    check_period,
    days,
    listing,
    note,
    option,
    unheard,
)
from ..options import Options
from . import spans
from .totals import mended
from .weeks import sum_to_weeks


def step_of(rows: DatedRows, is_list: bool, weekly: bool) -> int:
    """The days from one of the file's numbers to the next: 1 or 7."""
    dates = rows.dates.drop_duplicates().sort_values()
    gaps = dates.diff().dt.days.iloc[1:]
    in_weeks = len(gaps) > 0 and (gaps % 7 == 0).all() and gaps.min() == 7
    if rows.numbered_weeks or (in_weeks and (len(gaps) > 3 or not is_list)):
        return 7
    if is_list or len(gaps) <= 1 or (gaps == 1).mean() > 0.2:
        return 1
    if (gaps == 7).mean() >= 0.5 and not weekly:
        odd = int((gaps % 7 != 0).argmax())
        raise PooledReportsError(
            f"Most rows are a week apart, but {dates.iloc[odd].date()} is followed by "
            f"{dates.iloc[odd + 1].date()}, in row {gaps.index[odd]}. Is that a slip?\n"
            f"If not, {option('weekly')} sums the reports to weeks. It takes each date "
            "for the last day that its report covers.",
            weekly=True,
        )
    if gaps.min() > 7 and gaps.max() - gaps.min() <= 3:
        raise ValueError(
            f"The dates are about {gaps.median():.0f} days apart. Only daily and weekly "
            "counts can be read."
        )
    return 1


def to_counts(
    numbers: pd.Series, whole: pd.Series, step: int, kind: str, options: Options
) -> pd.Series:
    """New counts for every day or week, from numbers that are ``whole`` or part of it."""
    if kind == "totals":
        numbers, whole = mended(numbers), mended(whole)
    numbers = _on_every_step(numbers, step, kind, options)
    if options.weekly and step == 1:
        whole = _on_every_step(whole, step, kind, options)
        counts = _weekly_counts(numbers, whole, kind, options)
    else:
        counts = _new_counts(numbers, step, kind, options)
    return _without_falls(counts, options.falls, kind == "totals")


def account_for(
    totals: pd.Series, counts: pd.Series, step: int, options: Options
) -> None:
    """If the counts miss their running total, say by how much, and what would not."""
    with unheard():
        known = mended(totals).dropna()
        period = known.loc[options.start :]
        if period.empty:
            return
        before = known.iloc[: -len(period)]
        first = before.iloc[-1] if len(before) else 0
        # A first total that is left out has a warning of its own.
        if counts.sum() in (period.iloc[-1] - first, period.iloc[-1] - period.iloc[0]):
            return
        keeping = replace(options, missing="zero", falls="backdate", weekly=False)
        kept = to_counts(totals, totals, step, "totals", keeping).sum()
    text = (
        f"The counts add up to {counts.sum():,.0f}, but the running total comes to "
        f"{period.iloc[-1] - first:,.0f}."
    )
    if kept != counts.sum():
        needed = [option("falls", "backdate")] if (known.diff() < 0).any() else []
        if (known.index.diff().days > step).any():
            needed.append(option("missing", "zero"))
        if options.weekly and step == 1:
            needed.append(f"no {option('weekly')}")
        if needed:
            text += f"\nWith {' and '.join(needed)}, they add up to {kept:,.0f}."
    note(text)


def _on_every_step(
    numbers: pd.Series, step: int, kind: str, options: Options
) -> pd.Series:
    """The numbers with an entry for every day or week. An absent one is NaN or 0."""
    absent_is_zero = kind == "cases" or options.missing == "zero"
    first, last = numbers.index[0], numbers.index[-1]
    if step == 1 and absent_is_zero:
        if options.start:
            first = min(first, pd.Timestamp(options.start.date()))
        if options.end:
            last = pd.Timestamp(options.end.date())
        check_period(first, last)
    calendar = pd.date_range(first, last, freq=f"{step}D", name="date")
    numbers = numbers.reindex(calendar).astype(float)
    if absent_is_zero:
        numbers = (numbers.ffill() if kind == "totals" else numbers).fillna(0)
    return numbers


def _new_counts(
    numbers: pd.Series, step: int, kind: str, options: Options
) -> pd.Series:
    """New counts at the file's own step, with a warning for what that step hides."""
    counts = _rises(numbers, options) if kind == "totals" else numbers
    counts = counts.loc[options.start :]
    gaps = counts.index[counts.isna()]
    no_count = f"There is no count for {days(gaps)}: left missing, not zero."
    can_sum = step == 1 and len(counts) >= 10

    if kind == "totals" and len(gaps):
        rises = numbers.dropna().diff().loc[options.start :]
        _note_unsplit(no_count, rises, counts, can_sum)
    elif len(gaps) and can_sum and spans.skips_days(counts.dropna()):
        note(
            Pooled(
                "The reports seem to cover several days each, so they are not daily "
                f"counts.\nSum them to weeks with {option('weekly')}.\n{no_count}"
            )
        )
        return counts
    elif len(gaps):
        note(
            f"{no_count}\nIf there were no cases then, give {option('missing', 'zero')}."
        )
    if can_sum and spans.padded_with_zeros(counts.dropna()):
        note(
            Pooled(
                "The zeros seem to be days with no report, and the reports after them "
                f"to cover several days. Sum them to weeks with {option('weekly')}."
            )
        )
    return counts


def _note_unsplit(
    no_count: str, rises: pd.Series, counts: pd.Series, can_sum: bool
) -> None:
    """Say how many cases a running total loses at its gaps, and how to keep them."""
    lost = rises[counts.reindex(rises.index).isna()].sum()
    if lost <= 0:
        note(no_count)
        return
    problem = (
        f"{no_count}\nA total after a gap cannot be split among its days, so "
        f"{lost:,.0f} cases are left out."
    )
    if can_sum:
        problem += f"\nTo keep them, sum to weeks with {option('weekly')}."
    problem += (
        f"\nTo count them on the total's own date, give {option('missing', 'zero')}."
    )
    note(Pooled(problem) if can_sum and lost > 0.1 * rises.sum() else problem)


def _weekly_counts(
    numbers: pd.Series, whole: pd.Series, kind: str, options: Options
) -> pd.Series:
    """New counts for each week. The reports cover the same days as those of ``whole``."""
    reports, all_reports = numbers.dropna(), whole.dropna()
    if kind == "totals":
        reports, all_reports = _rises(reports, options), _rises(all_reports, options)
    covered = spans.days_covered(all_reports, kind == "totals")
    return sum_to_weeks(reports.reindex(covered.index), covered, options.start)


def _rises(totals: pd.Series, options: Options) -> pd.Series:
    """Differences, known only where the total before is known or has not moved."""
    new = totals.diff()
    if options.start and totals.index[0] < options.start:  # no first total to judge
        return new
    new[totals.ffill().shift() == totals.bfill()] = 0
    first, opening = totals.first_valid_index(), totals.dropna().iloc[0]
    usual = first == totals.index[0] and opening <= 3 * new.dropna().iloc[:7].max()
    if usual or opening == 0:
        new[first] = opening
    if opening > 0:
        fate = "is left missing" if pd.isna(new[first]) else "is counted on that date"
        note(
            f"The first total, {opening:,.0f} on {first.date()}, may hold earlier "
            f"cases. It {fate}."
        )
    return new


def _without_falls(counts: pd.Series, falls: str | None, totals: bool) -> pd.Series:
    """Remove the negative counts that corrections leave."""
    negative = counts < 0
    if not negative.any():
        return counts
    what = "The running total falls" if totals else "The count is negative"
    when = listing(
        (f"{day.date()} ({n:,.0f})" for day, n in counts[negative].items()), 4
    )
    kept = f"which keeps {-counts[negative].sum():,.0f} cases that were withdrawn"
    done = {
        "missing": f"left missing, {kept}",
        "zero": f"set to 0, {kept}",
        "backdate": "taken off the latest earlier counts",
    }
    text = (
        f"{what} on {when}.\nSuch counts are {done[falls or 'missing']}.\nThe choices are "
        f"{option('falls', 'backdate', 'zero', 'missing')}."
    )
    note(text)
    if falls == "backdate":
        lowest_ahead = counts.fillna(0).cumsum()[::-1].cummin()[::-1].clip(lower=0)
        return lowest_ahead.diff().fillna(lowest_ahead).mask(counts.isna())
    return counts.mask(negative, 0 if falls == "zero" else np.nan)
