"""Several rows for one date: which of them to add, so that every case counts once."""

import numpy as np
import pandas as pd

from ..dates.rows import DatedRows
from ..messages import Question, days, listing, note, option, quote
from ..options import Options
from ..table.layout import column, rows_matching
from ..words import plain
from .groups import Groups, repeated, spelt_alike
from .matching import MAX_EVIDENCE
from .overlaps import MAX_SEARCHED, Division, Overlap, holds_the_rest


def rows_to_add(rows: DatedRows, name: str | None, options: Options) -> DatedRows:
    """The rows whose sum on each date counts every case once."""
    if name is None or rows.keys().is_unique:
        return rows
    groups = Groups.of(rows, name, options)
    how = options.duplicates
    if how is None:
        # To name several groups is to ask for their sum.
        named = {column(rows.table, key) for key in options.where}
        how = "sum"
        if repeated(groups.dates, rows.table[list(named)]).any():
            _ask_unless_a_few_copies(rows, groups, options)
            how = "first"
    if how in ("first", "last"):
        return rows.only(~rows.keys().duplicated(how))

    left = _without_copies(rows, groups, how)
    while overlap := left.overlap():
        if how == "all":
            note(f"{overlap.text}, so some cases may be counted twice.")
            break
        if how == "sum" or overlap.repeats is None or not overlap.repeats.any():
            raise _overlap_error(overlap, groups, options)
        note(f"{overlap.text}. Those cases were counted once.")
        left = left.only(~overlap.repeats.reindex(left.dates.index, fill_value=False))
    dropped = rows.only(~groups.dates.isin(left.dates)).dates.drop_duplicates()
    if len(dropped):
        note(
            f"The groups that were kept have no row for {days(dropped.sort_values())}. "
            "What the others report then is left out."
        )
    wanted = (rows.dates >= (options.start or rows.dates.min())).reset_index(drop=True)
    _say_what_was_added(left.only(wanted[left.dates.index]), options)
    return rows.only(groups.dates.index.isin(left.dates.index))


def check_named_groups(everyone: DatedRows, name: str, options: Options) -> None:
    """Stop if ``where`` names a whole beside a few of its parts.

    The rows that it keeps cannot show this, so ``everyone`` has the rest as well.
    """
    if options.duplicates not in (None, "sum", "parts"):
        return
    kept = everyone.table[rows_matching(everyone.table, options.where)]
    for key in options.where:
        heading = column(kept, key)
        named = set(map(plain, kept[heading].unique()))
        if len(named) < 2:
            continue
        others = {
            other: value for other, value in options.where.items() if other != key
        }
        rows = everyone.only(rows_matching(everyone.table, others))
        labels = spelt_alike(rows.table[heading]).reset_index(drop=True)
        if len(named) >= labels.nunique():
            continue
        groups = Groups.of(rows, name, options)
        division = Division(
            groups.numbers, groups.dates, groups.running, labels, "column"
        )
        if plain(division.names[0]) in named and holds_the_rest(division):
            raise ValueError(
                f"{quote(division.names[0])} matches the sum of the rest of the file, so "
                "the other groups that you named would be counted twice.\n"
                "Name it alone, or leave it out."
            )


def add_up(rows: DatedRows, numbers: pd.Series) -> pd.Series:
    """The sum for each date, which is unknown if any of its rows is."""
    by_date = numbers.set_axis(rows.keys())
    levels = list(range(by_date.index.nlevels))
    unknown = by_date.isna().groupby(level=levels).any()
    return by_date.groupby(level=levels).sum().mask(unknown)


def _say_what_was_added(groups: Groups, options: Options) -> None:
    totals, numbers, dates = groups.totals(), groups.numbers, groups.dates
    added = [
        f"{quote(', '.join(key) if isinstance(key, tuple) else key)} ({size:,.0f})"
        for key, size in totals.items()
    ]
    what = f"{listing(added, 5)} under {listing(map(quote, groups.key))}"
    if not groups.key:
        what = f"{len(numbers):,} rows by date"
    lines = [f"{'Took' if dates.is_unique else 'Added up'} {what}."]
    if groups.running:
        latest = numbers[dates == dates.max()].sum()
        lines.append(f"The latest total is {latest:,.0f}.")
        if totals.sum() > latest:
            lines.append(
                f"It leaves out groups that end earlier, with {totals.sum() - latest:,.0f} "
                "cases. They may have been renamed, or be late."
            )
    else:
        lines.append(f"The total is {totals.sum():,.0f}.")
        lost = numbers[dates.isin(dates[numbers.isna()])].sum()
        if lost > 0 and options.missing != "zero":
            lines.append(
                f"A date with a blank is left missing, so {lost:,.0f} of them are left "
                f"out. If a blank is 0, give {option('missing', 'zero')}."
            )
    few_dates = dates.nunique() < max(len(totals), MAX_EVIDENCE)
    if len(totals) > 2 and (few_dates or len(totals) > MAX_SEARCHED):
        lines.append(
            f"Among {len(totals):,} groups on {dates.nunique():,} dates, a subtotal "
            "could go unseen: compare the total with your source's."
        )
    note("\n".join(lines))


def _overlap_error(overlap: Overlap, groups: Groups, options: Options) -> ValueError:
    lines = [
        f"{overlap.text}, so some cases could be counted twice.",
        groups.how_to_choose(options),
    ]
    if overlap.repeats is not None and options.duplicates != "parts":
        lines.append(
            f"{option('duplicates', 'parts')} leaves out the repeats it finds."
        )
    lines.append(
        f"If you know that no case is listed twice, {option('duplicates', 'all')} adds "
        "every row."
    )
    return ValueError("\n".join(lines))


def _are_a_few_copies(again: np.ndarray, rows: DatedRows, groups: Groups) -> bool:
    """Whether these rows are few, and each is an earlier one entered again."""
    cells = rows.table.drop(columns=rows.sources)
    cells[groups.numbers.name] = groups.numbers.to_numpy()  # as read, not as spelt
    few = again.sum() <= max(1, len(again) / 10)
    return bool(few and repeated(groups.dates, cells).sum() == again.sum())


def _without_copies(rows: DatedRows, groups: Groups, how: str) -> Groups:
    """Tell of a few rows that a group has twice. ``"parts"`` counts them once."""
    again = repeated(groups.dates, groups.labels[groups.key]).to_numpy()
    cases = groups.numbers[again].sum()
    if not (groups.key and cases and _are_a_few_copies(again, rows, groups)):
        return groups
    copies = (
        f"Some rows are exact copies of others: {listing(rows.table.index[again], 4)}. "
        f"They hold {cases:,.0f} of the cases"
    )
    if how == "parts":
        note(
            f"{copies}, which were counted once. {option('duplicates', 'all')} adds them."
        )
        return groups.only(pd.Series(~again))
    note(f"{copies}. To count those once, give {option('duplicates', 'parts')}.")
    return groups


def _ask_unless_a_few_copies(rows: DatedRows, groups: Groups, options: Options) -> None:
    """A few rows entered twice are counted once. Other repeats need the user's word."""
    again = rows.keys().duplicated()
    if _are_a_few_copies(again, rows, groups):
        note(
            f"Counted the repeated rows for {days(rows.dates[again].unique())} once. "
            f"To add them, give {option('duplicates', 'sum')}."
        )
        return

    first = rows.only(groups.dates == groups.dates[again].iloc[0]).dates
    lines = [
        f"Several rows share a date: {first.iloc[0].date()} is in rows "
        f"{listing(first.index, 4)}.",
        groups.how_to_choose(options),
        groups.how_to_add(),
    ]
    if not repeated(groups.dates, groups.labels[groups.key]).any():
        largest = groups.totals().index.to_frame().iloc[0]  # to look for further doubts
        trial = {**options.where, **largest}
        raise Question("\n".join(lines), where=trial)
    keep_one = option("duplicates", "first", "last")
    lines.append(f"If they are copies or revisions, {keep_one} keeps one.")
    if not options.count and not options.kind:
        lines.append(f"If each row is one case, {option('kind', 'cases')} counts them.")
    raise Question("\n".join(lines))
