"""The groups that share a date, such as regions, and the evidence on each."""

import re
from dataclasses import dataclass, replace
from typing import Self

import pandas as pd

from ..dates.rows import DatedRows
from ..dates.spelling import looks_like_date
from ..messages import grid, listing, option, quote, where_option
from ..options import Options
from ..table.layout import mostly, sample
from ..table.numbers import rough_numbers, values
from ..words import COUNTED, meanings, plain
from .overlaps import Division, Overlap, find_overlap

MAX_LABELS = 12  # columns of each sort
DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Groups:
    """Rows, indexed by their positions, with the labels that tell them apart."""

    numbers: pd.Series
    dates: pd.Series  # numbered in order. In a triangle, each pair of dates is one.
    labels: pd.DataFrame
    key: list[str]  # the columns of labels that it takes to name one group
    running: bool  # whether the numbers are running totals

    @classmethod
    def of(cls, rows: DatedRows, count: str, options: Options) -> Self:
        numbers = rough_numbers(rows.table[count], options.decimal).reset_index(
            drop=True
        )
        dates = pd.Series(rows.keys().factorize(sort=True)[0])
        names, key = label_columns(rows, count)
        labels = rows.table[names].apply(spelt_alike).reset_index(drop=True)
        in_order = numbers.groupby([*(labels[name] for name in key), dates]).sum()
        running = options.kind == "totals" if options.kind else climbs(in_order)
        return cls(numbers, dates, labels, key, running)

    def only(self, keep: pd.Series) -> Self:
        numbers, dates, labels = self.numbers[keep], self.dates[keep], self.labels[keep]
        return replace(self, numbers=numbers, dates=dates, labels=labels)

    def names(self) -> pd.Series:
        """Each row's labels as one."""
        names = pd.Series("", self.labels.index)
        for name in self.key:
            names += self.labels[name] + ", "
        return names.str.removesuffix(", ")

    def overlap(self) -> Overlap | None:
        """The surest sign that some cases are listed twice."""
        shared = self.only(self.dates.duplicated(keep=False))
        numbers, dates, names = shared.numbers, shared.dates, shared.names()
        if numbers.count() == 0:
            return None
        # The rows are divided by each column, by all, and by size if no label does it.
        ways = [(shared.labels[name], shared._made(name)) for name in self.labels]
        if len(self.key) > 1:
            ways.append((names, "joined"))
        ranks = numbers.fillna(0).groupby([dates, names]).rank("first", ascending=False)
        ways.append((ranks.map("row {:.0f} by size".format), "ranked"))
        return find_overlap(
            [Division(numbers, dates, self.running, *way) for way in ways]
        )

    def _made(self, name: str) -> str:
        """Whether each label of a column heads its own set of further labels."""
        others = [other for other in self.key if other != name]
        pairs = self.labels[[name, *others]].drop_duplicates()
        own = others and pairs.duplicated(others, keep=False).mean() < 0.5
        return "headings" if own and pairs[name].value_counts().min() > 1 else "column"

    def totals(self) -> pd.Series:
        """Each group's total, largest first. Of a running total, its latest value."""
        labels = [self.labels[name] for name in self.key] or [self.names()]
        by_date = self.numbers.groupby([*labels, self.dates]).sum(min_count=1)
        by_group = by_date.groupby(level=list(range(len(labels))))
        totals = by_group.last() if self.running else by_group.sum()
        return totals.fillna(0).sort_values(ascending=False, kind="stable")

    def how_to_choose(self, options: Options, most: int = 10) -> str:
        """The groups with their totals, and the form of the option that picks one."""
        if not self.key:
            return "No column of labels tells the rows of a date apart."
        measure = f"{'latest' if self.running else 'total'} {self.numbers.name}"
        totals = self.totals().rename(measure)
        lines = [grid(totals.reset_index(allow_duplicates=True), most)]
        if len(totals) > most and len(self.key) > 1:
            for name in self.key:
                labels = totals.groupby(level=name).sum().sort_values(ascending=False)
                lines.append(
                    f"{quote(name)} has {listing(map(quote, labels.index), 6)}."
                )
        where = where_option({**options.where, **dict.fromkeys(self.key, "NAME")})
        return "\n".join([*lines, f"To keep one group, or several, give {where}."])

    def how_to_add(self, checked: bool = True) -> str:
        """The option that adds the groups, unless a check finds that they overlap."""
        overlap = self.overlap() if checked else None
        if overlap:
            return f"{overlap.text}, so a sum could count cases twice."
        return f"If the rows hold different cases, {option('duplicates', 'sum')} adds them."


def spelt_alike(labels: pd.Series) -> pd.Series:
    """Labels in their commonest spelling, since to ``where`` "north" is "North"."""
    spellings = labels.value_counts().index
    usual: dict[str, str] = {}
    for label in spellings:
        usual.setdefault(plain(label), label)
    return labels.map({label: usual[plain(label)] for label in spellings})


def climbs(numbers: pd.Series) -> bool:
    """Whether numbers hardly ever fall, as is so of a running total."""
    changes = numbers.dropna().diff()
    return bool((changes > 0).sum() >= max(5, 9 * (changes < 0).sum()))


def label_columns(rows: DatedRows, count: str = "") -> tuple[list[str], list[str]]:
    """The columns that divide the rows of a date, and the fewest that do it as well."""
    table = rows.table.drop(columns=[count, *rows.sources], errors="ignore")
    dates = pd.Series(rows.keys().factorize()[0], table.index)
    if dates.is_unique:
        return [], []
    named, coded = [], []
    for name, cells in table.items():
        some = sample(cells)
        if cells.groupby(dates).nunique().max() == 1 or mostly(looks_like_date, some):
            continue
        if not mostly(values, some):
            named.append(name)
        elif cells.nunique() <= dates.value_counts().max():
            coded += [] if meanings(name) & COUNTED else [name]
    named, coded = named[:MAX_LABELS], coded[:MAX_LABELS]

    # Spare the codes first, since a name is easier to type.
    key = named + coded
    repeats = repeated(dates, table[key]).sum()
    in_words = sorted(named, key=lambda name: mostly(DIGIT.search, sample(table[name])))
    for name in reversed(in_words + coded):
        fewer = [other for other in key if other != name]
        if repeated(dates, table[fewer]).sum() == repeats:
            key = fewer
    return named + [name for name in coded if name in key], key


def repeated(dates: pd.Series, cells: pd.DataFrame) -> pd.Series:
    """Whether each row has the date and the cells of an earlier one."""
    return cells.set_index(dates).reset_index(allow_duplicates=True).duplicated()
