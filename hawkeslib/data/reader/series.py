"""From dated rows to one count for each day or week."""

import numpy as np
import pandas as pd

from .messages import MAX_YEARS, listing, note, option, quote
from .words import meanings


def _days(index: pd.Index) -> str:
    return listing(str(day.date()) for day in index)


def check_span(
    dates: pd.Series, cells: pd.Series, *, strict: bool, bounded: bool
) -> None:
    """Catch a mistyped year: a few dates that lie far from all the others."""
    days = np.unique(dates.to_numpy("datetime64[D]")).astype(int)
    if len(days) < 2:
        return
    gaps = np.diff(days)
    k, longest = int(gaps.argmax()), int(gaps.max())
    late = len(days) - k - 1 <= k + 1
    few = min(k + 1, len(days) - k - 1) <= max(1, len(days) / 20)
    at = int(dates.argmax() if late else dates.argmin())
    row = f"Row {dates.index[at]} has the date {quote(cells.iloc[at])}"
    if days[-1] - days[0] > 365.25 * MAX_YEARS:
        raise ValueError(
            f"{row}, so the dates span more than the limit of {MAX_YEARS} years. Correct "
            f"it, or leave it out with {option('end' if late else 'start', 'DATE')}."
        )
    if (
        few
        and longest > max(300, 10 * np.quantile(gaps, 0.5, method="lower"))
        and not bounded
    ):
        problem = (
            f"{row}, at least {longest:,} days from the rest. Is the year mistyped?"
        )
        if strict or longest > 1000:
            raise ValueError(
                f"{problem} Correct it, or set the period with "
                f"{option('start', 'DATE')} and {option('end', 'DATE')}."
            )
        note(problem)


def step_of(dates: pd.Series, weekly: bool, line_list: bool) -> int:
    """The days from one count to the next: 1 or 7."""
    days = dates.drop_duplicates().sort_values()
    gaps = days.diff().dt.days.iloc[1:]
    in_weeks = len(gaps) > 0 and (gaps % 7 == 0).all() and gaps.min() == 7
    if weekly or (in_weeks and (len(gaps) > 3 or not line_list)):
        return 7
    if line_list or gaps.empty or (gaps == 1).mean() > 0.2 or len(gaps) == 1:
        return 1
    if (gaps == 7).mean() >= 0.5:
        odd = int((gaps % 7 != 0).argmax())
        problem = (
            f"Row {gaps.index[odd]} is {gaps.iloc[odd]:.0f} days after the last date"
        )
        raise ValueError(
            f"{problem}, but most rows are a week apart. Correct its date."
        )
    if gaps.min() > 7 and gaps.max() - gaps.min() <= 3:
        raise ValueError(
            f"The dates are about {gaps.median():.0f} days apart. Only daily and weekly "
            "counts can be read."
        )
    return 1


def one_per_date(
    counts: pd.Series, dates: pd.Series, labels: pd.DataFrame, duplicates: str | None
) -> pd.Series:
    """Settle the dates that have several rows, and index the counts by date."""
    by_date = pd.Series(counts.to_numpy(), pd.DatetimeIndex(dates), name=counts.name)
    repeated = dates.duplicated(keep=False).to_numpy()
    if not repeated.any():
        return by_date.sort_index()
    day = dates[repeated].iloc[0]
    same = labels[(dates == day).to_numpy()]
    groups = [name for name in same if same[name].nunique() > 1]
    groups.sort(
        key=lambda n: (-same[n].str.contains(r"[^\W\d_]").sum(), -same[n].nunique())
    )
    if duplicates == "sum":
        for name in groups:
            if sums := [v for v in same[name].unique() if "total" in meanings(v)]:
                raise ValueError(
                    f"The rows marked {quote(sums[0])} would be counted twice. Use them "
                    f"alone, with {option('where', f'{name}={sums[0]}')}."
                )
        return (
            by_date.groupby(level=0).sum().mask(by_date.isna().groupby(level=0).any())
        )
    if duplicates is None:
        extra = dates.duplicated().sum()
        agree = by_date.groupby(level=0).nunique(dropna=False).max() == 1
        if groups or not agree or extra > max(1, len(dates) / 10):
            value = same[groups[0]].max() if groups else ""
            pick = (
                f"Pick one series, as in {option('where', f'{groups[0]}={value}')}; or"
                if groups
                else "Either"
            )
            raise ValueError(
                f"{day.date()} is in rows {listing(same.index, 4)}. {pick} add them or "
                f"keep one, with {option('duplicates', 'sum', 'first', 'last')}; or give "
                f"{option('kind', 'cases')} if each row is one case."
            )
        note(
            f"Counted the repeated rows for {_days(by_date.index[repeated].unique())} "
            f"once. To add them, give {option('duplicates', 'sum')}."
        )
    return by_date[~by_date.index.duplicated(duplicates or "first")].sort_index()


def from_totals(totals: pd.Series) -> pd.Series:
    """Differences, known only where the total before is known or has not moved."""
    new = totals.diff()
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


def without_falls(counts: pd.Series, falls: str | None, totals: bool) -> pd.Series:
    """Remove the negative counts that corrections leave."""
    negative = counts < 0
    if not negative.any():
        return counts
    what = "The running total falls" if totals else "The count is negative"
    where = listing(f"{d.date()} ({n:,.0f})" for d, n in counts[negative].items())
    done = {"zero": "set to 0", "backdate": "taken off the latest earlier counts"}
    note(
        f"{what} on {where}. Such counts are {done.get(falls or '', 'left missing')}. "
        f"The choices are {option('falls', 'missing', 'zero', 'backdate')}."
    )
    if falls == "backdate":
        lowest_ahead = counts.fillna(0).cumsum()[::-1].cummin()[::-1].clip(lower=0)
        return lowest_ahead.diff().fillna(lowest_ahead).mask(counts.isna())
    return counts.mask(negative, 0 if falls == "zero" else np.nan)


def note_gaps(gaps: pd.Index, totals: bool) -> None:
    if len(gaps):
        remedy = (
            "A total after a gap cannot be split among its dates."
            if totals
            else f"If there were no cases then, give {option('missing', 'zero')}."
        )
        note(f"There is no count for {_days(gaps)}: left missing, not zero. {remedy}")
