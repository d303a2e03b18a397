"""`CaseFile`: the steps from a file to its counts, in order."""

import copy
import datetime as dt
import math
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import pandas as pd

from .choice.columns import choose_count_column
from .choice.imports import column_of_all_cases, imports_by_date
from .choice.sums import add_up, check_named_groups, rows_to_add
from .dates.rows import (
    DatedRows,
    date_rows,
    date_twice,
    keep_period,
    leave_out_undated,
    rows_where,
)
from .description import Description, describe_rows, outcome
from .messages import Pooled, Question, grid, notes, option, quote, unheard
from .options import Options, midnight
from .series.kinds import decide_kind
from .series.new_counts import account_for, step_of, to_counts
from .series.triangle import day_of_file, reported_in_order, to_triangle
from .table.files import read_rows
from .table.layout import column, find_table, rows_matching
from .table.numbers import read_numbers
from .words import plain


class CaseFile:
    """A file of cases, parsed once, from which several series can be read.

    Its methods issue no warnings: each result has them in ``attrs["warnings"]``. See
    :doc:`/book/reading-files`.

    Parameters
    ----------
    path : str or path
    **options
        The arguments of `read_counts`.

    Examples
    --------
    >>> table = pd.DataFrame({"date": "2020-03-14", "area": ["A", "B"], "n": [4, 7]})
    >>> table.to_csv("areas.csv", index=False)
    >>> areas = hl.CaseFile("areas.csv").groups("area")
    >>> {name: area.counts().tolist() for name, area in areas.items()}
    {'A': [4.0], 'B': [7.0]}
    """

    def __init__(self, path: str | os.PathLike[str], **options: Any) -> None:
        for name in ("start", "end"):
            options[name] = midnight(name, options.get(name))
        options["where"] = options.get("where") or {}
        self.path = Path(path).expanduser()
        self.options = Options(**options)
        self._remembered: dict[tuple, tuple[Any, list[str]]] = {}
        self._one_of_many = False

    def counts(self) -> pd.Series:
        """The new counts, as `read_counts` gives them."""
        return self._read(self._counts).iloc[:, 0]

    def counts_and_imports(self, imported: str | int) -> tuple[pd.Series, pd.Series]:
        """The counts, and how many of each were imported, on the same dates.

        ``imported`` is a column of counts or, in a list of cases, of yes and no.
        """
        both = self._read(lambda options: self._counts(options, imported))
        return both.iloc[:, 0], both.iloc[:, 1]

    def triangle(
        self,
        reported: str | int | None = None,
        *,
        as_of: str | dt.date | None = None,
        max_delay: int | None = None,
    ) -> pd.DataFrame:
        """The cases by date and delay, as `read_triangle` gives them."""
        today = midnight("as_of", as_of)
        return self._read(
            lambda options: self._triangle(options, reported, today, max_delay)
        )

    def groups(self, by: str | int) -> dict[str, Self]:
        """A `CaseFile` for each label in a column, in the file's order.

        A group's error is raised when that group is read, so it stops no other. In a
        list of cases, every group runs to the last date of the file.
        """
        with unheard():
            table = self._table()
        name = column(table, by)
        where = self.options.where
        others = {key: where[key] for key in where if column(table, key) != name}
        groups: dict[str, Self] = {}
        labels = table[name][rows_matching(table, where)].drop_duplicates()
        for label in labels[~labels.map(plain).duplicated()]:  # "north" is "North"
            groups[label] = self.with_options(where=others | {name: label})
            groups[label]._one_of_many = True
        return groups

    def describe(self) -> Description:
        """What the file holds, as `describe_file` gives it."""
        with unheard():
            table = self._table()
            try:
                parts = self._description(self.options)
            except ValueError:  # the rows cannot be dated, and the result will say why
                parts = [f"The table begins:\n{grid(table.iloc[:, :8], 5)}"]
        return Description("\n\n".join([*parts, outcome(self.counts)]))

    def with_options(self, **changes: Any) -> Self:
        """The same parsed file, to be read with some arguments changed."""
        other = copy.copy(self)
        other.options = type(self)(self.path, **vars(self.options) | changes).options
        return other

    def _once(self, key: tuple, step: Callable[[], Any]) -> Any:
        """Do a slow step once for all groups and tries, and repeat its warnings."""
        if key not in self._remembered:
            with unheard():
                self._remembered[key] = step(), notes.get()
        result, texts = self._remembered[key]
        notes.get().extend(texts)
        return result

    def _table(self) -> pd.DataFrame:
        how = self.options.sheet, self.options.encoding, self.options.separator
        return self._once(how, lambda: find_table(read_rows(self.path, *how)))

    def _rows(
        self, options: Options, twice: bool = False, reported: str | int | None = None
    ) -> DatedRows:
        """Steps 1 and 2: the rows that were asked for, with one date each, or two."""
        table = self._table()

        def dated() -> DatedRows:
            if twice:
                return date_twice(table, reported, options)
            return date_rows(table, options)

        how = options.date, options.date_order, options.week_start, options.start
        return rows_where(
            self._once((id(table), twice, reported, *how), dated), options
        )

    def _read(self, read: Callable[[Options], pd.DataFrame]) -> pd.DataFrame:
        with unheard():
            result = _read_or_ask(read, self.options)
            texts = list(dict.fromkeys(notes.get()))
        result.attrs["warnings"] = texts
        result.attrs["pooled"] = any(isinstance(text, Pooled) for text in texts)
        return result

    def _chosen(
        self, options: Options, imported: str | None
    ) -> tuple[DatedRows, str | None]:
        """Step 3: the rows to add, and the column of counts. A list of cases has none."""
        rows = self._rows(options)
        if imported is None:
            name = choose_count_column(rows.dated(), options)
        else:
            name = column_of_all_cases(rows.dated(), imported, options)
        is_list = name is None
        rows = keep_period(leave_out_undated(rows, is_list), is_list, options)
        if name and options.where and not rows.dates.is_unique:
            check_named_groups(self._everyone(options), name, options)
        return rows_to_add(rows, name, options), name

    def _everyone(self, options: Options) -> DatedRows:
        """The dated rows of every group."""
        return self._rows(replace(options, where={})).dated()

    def _counts(
        self, options: Options, imported: str | int | None = None
    ) -> pd.DataFrame:
        """Step 4: the new counts, with a second column for any imports."""
        if imported is not None:
            imported = column(self._table(), imported)
        rows, name = self._chosen(options, imported)
        is_list = name is None
        if is_list and self._one_of_many and not options.end:
            last = keep_period(self._everyone(options), is_list, options).dates.max()
            options = replace(options, end=last)
        numbers, kind = _numbers_and_kind(rows, name, options)
        if imported is not None:
            imports, included = imports_by_date(rows, imported, name, options)
            numbers = numbers if included else (numbers + imports).rename(name)

        step = step_of(rows, is_list, options.weekly)
        found = [to_counts(numbers, numbers, step, kind, options)]
        if kind == "totals":
            account_for(numbers, found[0], step, options)
        if imported is not None:
            with unheard():  # the warnings would be those of the counts again
                imports = to_counts(imports, numbers, step, kind, options)
            found.append(imports.reindex(found[0].index).clip(upper=found[0]))

        counts = pd.concat(found, axis=1)
        step = 7 if options.weekly else step
        counts.attrs = {"step": step, "kind": kind, "date_column": rows.cells.name}
        return counts

    def _triangle(
        self,
        options: Options,
        reported: str | int | None,
        as_of: dt.datetime | None,
        max_delay: int | None,
    ) -> pd.DataFrame:
        rows = self._rows(options, True, reported)
        name = choose_count_column(rows.dated(), options)
        is_list = name is None
        rows = keep_period(leave_out_undated(rows, is_list), is_list, options)
        # The reports of every group and date show how far the file goes.
        everyone = self._rows(replace(options, where={}), True, reported)
        today = day_of_file(everyone, is_list, as_of)
        rows = rows_to_add(reported_in_order(rows, is_list), name, options)
        numbers = _numbers(rows, name, options)

        kind = "cases" if is_list else options.kind
        step = 7 if options.weekly else step_of(rows, is_list=True, weekly=False)
        triangle = to_triangle(numbers, kind, step, today, max_delay, options)
        triangle.attrs["date_column"], triangle.attrs["reported_column"] = rows.sources
        return triangle

    def _description(self, options: Options) -> list[str]:
        try:
            rows = self._rows(options).dated()
        except Question as question:  # go on by trying one of its answers
            tried = replace(options, **question.trial)
            if tried == options:
                raise
            return self._description(tried)
        return describe_rows(rows, options)


def _numbers(
    rows: DatedRows, name: str | None, options: Options, blank: float = math.nan
) -> pd.Series:
    """The column's sum on each date or, with no column, how many rows the date has."""
    if name is None:
        return add_up(rows, pd.Series(1.0, rows.table.index, name="cases"))
    numbers = read_numbers(rows.table[name], options.decimal)
    if numbers.isna().all():
        raise ValueError(f"The column {quote(name)} holds no numbers.")
    return add_up(rows, numbers.fillna(blank))


def _numbers_and_kind(
    rows: DatedRows, name: str | None, options: Options
) -> tuple[pd.Series, str]:
    """The number for each date, and whether it is a count or a running total."""
    numbers = _numbers(rows, name, options)
    kind = "cases" if name is None else options.kind or decide_kind(numbers)
    if kind == "new" and options.missing == "zero":  # a blank is then its group's 0
        numbers = _numbers(rows, name, options, blank=0)
    if numbers.isna().all():
        raise ValueError(
            "Some group is blank on every date, so no sum is known. Name the groups to "
            f"keep or, if a blank is no new case, give {option('missing', 'zero')}."
        )
    return numbers, kind


def _read_or_ask(
    read: Callable[[Options], pd.DataFrame], options: Options
) -> pd.DataFrame:
    """Return ``read(options)``, or raise one error with all the questions it leads to."""
    try:
        return read(options)
    except Question as question:
        tried = replace(options, **question.trial)
        if tried == options:
            raise
        with unheard():
            try:
                _read_or_ask(read, tried)
                further = [
                    str(text) for text in notes.get() if isinstance(text, Pooled)
                ]
            except ValueError as error:
                further = [str(error)]
        if not further:
            raise
        raise ValueError("\n\n".join([str(question), *further])) from None
