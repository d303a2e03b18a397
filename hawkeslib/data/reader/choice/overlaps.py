"""Groups that hold the same cases, as a country and its regions do."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd

from ..messages import listing, quote
from ..words import meanings, names_everyone
from . import matching
from .matching import APART, ROUGH

SURE = 0.002  # a match that is rarer than this by chance can be left out of a sum
RARE = 0.005  # and one that is rarer than this stops it
MOST = 0.8  # the share of dates on which a rule must hold
UNPLACED = 0.07  # the share of a sure whole's cases that may belong to no part
JUST_ABOVE = 0.05  # the chance that a separate group is always a little above the rest
MAX_LEVELS = 4  # a file may list the same cases by region, county, district and ward
MAX_SEARCHED = 60  # the largest groups are searched for sums, and the rest taken as one
MAX_DATES = 200  # of more dates than this, a sample is compared
SMALLER = "the smaller groups"
#: A band of ages, such as 15-24, 65+ or <5. Bands keep in step, and share no case.
BAND = re.compile(
    r"(?<!\d)(?!0+ ?- ?9\d)(\d\d? ?(-|to) ?\d\d?(?!\d)|[1-9]\d?\+)|[<>≤≥] ?\d"
)


@dataclass(frozen=True)
class Overlap:
    """A finding, and the rows that repeat others. None if it cannot tell which do."""

    text: str
    repeats: pd.Series | None = None


class Division:
    """The rows divided by one set of labels, with each group's cases on each date.

    ``made`` says how the labels came about:

    - "column": they are a column of the file.
    - "headings": that too, and each has rows of its own below it, as "by age" has.
    - "joined" from several columns, or "ranked" by size. Such groups share their noise
      without sharing a case, so only their exact matches count.
    """

    def __init__(
        self,
        numbers: pd.Series,
        dates: pd.Series,
        running: bool,
        labels: pd.Series,
        made: str,
    ) -> None:
        self.sizes = numbers.groupby(labels).sum().sort_values(ascending=False)
        order = list(self.sizes.index[:MAX_SEARCHED])
        if len(self.sizes) > MAX_SEARCHED:
            labels = labels.where(labels.isin(order), SMALLER)
            order.append(SMALLER)
        sums = numbers.groupby([dates, labels]).sum(min_count=1).unstack()[order]
        blank = sums.index.isin(dates[numbers.isna()])
        if blank.mean() < 1 - MOST:  # a blank spoils its date's sum
            sums = sums[~blank]
        if running:
            sums = sums - sums.shift(fill_value=0)
        self.table = sums.to_numpy(float)[:: len(sums) // MAX_DATES + 1].T
        self.names, self.labels, self.made = sums.columns, labels, made
        self.only_exactly = made in ("joined", "ranked")
        self.searchable = len(self.sizes) <= min(MAX_SEARCHED, len(sums))
        self.dates = dates.where(numbers.notna())
        self.is_band = np.array([bool(BAND.search(name)) for name in order])
        self.largest_against_rest = np.where(self.names == order[0], 1, -1)

    @cached_property
    def comparisons(self) -> tuple[np.ndarray, np.ndarray]:
        in_file = self.names.get_indexer(self.labels.unique())
        return matching.comparisons(self.table, [in_file, self.names.argsort()])

    @cached_property
    def steadiness(self) -> float:
        """The chance that a separate largest group would keep so in step with the rest."""
        signs = self.largest_against_rest
        whole, rest = matching.sides(self.table, signs)
        if self.only_exactly or self.is_band[0]:
            return 1.0
        weights = np.where(signs > 0, rest.sum() / whole.sum(), -1)
        return float(
            matching.chance_in_step(
                self.table, weights, matching.dispersion(self.table[1:])
            )
        )

    def called(self, chosen: np.ndarray) -> str:
        names = self.names[chosen]
        if self.made != "ranked":
            names = [name if name == SMALLER else quote(name) for name in names]
        return listing(names, 4, " + ")

    def repeats(self, signs: np.ndarray) -> pd.Series:
        """The rows of the positive side, on the dates when the other side reports."""
        covered = self.dates[self.labels.isin(self.names[signs < 0])].dropna()
        in_date = self.dates.isin(covered) | self.dates.isna()
        return self.labels.isin(self.names[signs > 0]) & in_date


def find_overlap(divisions: list[Division]) -> Overlap | None:
    """The surest sign that some cases are listed twice."""
    divisions = [division for division in divisions if len(division.names) > 1]
    searches = [_breakdowns, _named_total, _whole, _equal_sets]
    searches += [_rough_whole, _rough_sets]  # these can only stop a sum
    unsure = None
    for search in searches:
        for overlap in filter(None, map(search, divisions)):
            if overlap.repeats is not None:
                return overlap
            unsure = unsure or overlap
    return unsure


def holds_the_rest(division: Division) -> bool:
    """Whether the largest group surely holds the cases of all the others."""
    return _whole(division) is not None


def _breakdowns(division: Division) -> Overlap | None:
    """Labels such as "by age" and "by sex", which each list all the cases in parts."""
    table, sizes = np.nan_to_num(division.table), division.sizes
    if division.made != "headings" or sizes.iloc[-1] < (1 - APART) * sizes.iloc[0]:
        return None
    pairs = list(combinations(range(len(table)), 2))
    for one, other in pairs:
        if len(pairs) * matching.chance_of_agreeing(table[one], table[other]) < SURE:
            text = (
                f"{quote(division.names[one])} matches {quote(division.names[other])}"
            )
            return Overlap(text, division.repeats(-division.largest_against_rest))
    return None


def _named_total(division: Division) -> Overlap | None:
    """Groups whose labels say that they are sums."""
    sizes, labels = division.sizes, division.labels
    for name in sizes.index[sizes >= (1 - ROUGH) * sizes.max()][:MAX_SEARCHED]:
        if names_everyone(name):
            return Overlap(f"{quote(name)} is named as a total", labels != name)
    named = np.array(["total" in meanings(name) for name in division.names])
    named &= division.names.str.lower() != "somme"  # French for a sum, and a department
    if not named.any() or named.all():
        return None
    totals = division.names[named]
    text = f"{division.called(named)} is named as a total"
    whole, rest = matching.sides(division.table, np.where(named, 1, -1))
    if all(map(names_everyone, totals)) and whole.sum() * MAX_LEVELS < rest.sum():
        return Overlap(f"{text}, but is far below the sum of the rest")
    is_whole = len(totals) == 1 and 2 * sizes[totals[0]] >= sizes.sum()
    repeats = ~labels.isin(totals) if is_whole else labels.isin(totals)
    return Overlap(text, repeats)


def _whole(division: Division) -> Overlap | None:
    """A group whose cases, or all but a few, the rest list once or several times."""
    signs, sizes = division.largest_against_rest, division.sizes
    whole, rest = matching.sides(division.table, signs)
    levels = round(rest.sum() / whole.sum()) if whole.sum() > 0 else 0
    # Each of n equal groups is 1/n of the sum, and that shows nothing.
    alike = levels > 1 and sizes.iloc[1] > (1 - ROUGH) * sizes.iloc[0]
    if alike or (sizes > 0).sum() < 3 or not 1 <= levels <= MAX_LEVELS:
        return None
    parts = rest / levels
    placed = parts.sum() / whole.sum()
    scales = [1, placed] if 1 - UNPLACED < placed < 1 else [1]
    agrees = min(matching.chance_of_agreeing(s * whole, parts) for s in scales) < SURE
    steady = division.steadiness < SURE
    largest = division.called(signs > 0)
    if levels == 1:
        holds = placed > 1 - UNPLACED and np.mean(np.cumsum(whole - rest) >= 0) >= MOST
        if agrees or (holds and steady):
            text = f"{largest} matches the sum of the rest"
            return Overlap(text, division.repeats(-signs))
    # A group is often near some simple fraction by luck, so that takes more evidence.
    elif agrees and (steady or (whole == parts).all()):
        subtotal = _equal_sets(division)  # a large one could pass for the whole
        if (whole != parts).any() and subtotal and subtotal.repeats is not None:
            return subtotal
        text = f"{largest} matches 1/{levels + 1} of the sum of all"
        return Overlap(text, division.labels != division.names[0])
    return None


def _equal_sets(division: Division) -> Overlap | None:
    """Two sets of groups with one sum, such as a subtotal and its parts."""
    if division.made == "ranked" and len(division.names) > 2:
        return None  # rows that are next to each other in size are often equal
    signs, ways = division.comparisons
    one, other = matching.sides(matching.fullest(division.table), signs)
    equal = (one == other).all(axis=1)
    # Two sources of the same cases may differ a little.
    twins = (np.abs(signs).sum(axis=1) == 2) & (not division.only_exactly)
    tested = np.flatnonzero(equal | twins)
    unsure = None
    for row in tested[np.argsort(ways[tested], kind="stable")]:  # the plainest first
        match = signs[row]
        chance = ways[row] * matching.chance_of_agreeing(one[row], other[row])
        if chance > RARE or len(np.unique(one[row])) <= 2:  # a constant shows nothing
            continue
        text = f"{division.called(match > 0)} matches {division.called(match < 0)}"
        # Among more groups than dates, those outside the match may hide further sums.
        searched = division.searchable or (match != 0).all()
        if chance < SURE and equal[row] and searched:
            return Overlap(text, division.repeats(match))
        unsure = unsure or Overlap(text)
    return unsure


def _rough_whole(division: Division) -> Overlap | None:
    """A group that stays near the sum of the rest, or shares its noise."""
    signs, sizes, table = division.largest_against_rest, division.sizes, division.table
    whole, rest = matching.sides(table, signs)
    ratio = rest.sum() / whole.sum() if whole.sum() > 0 else 0
    # Women and men are near each other, with or without a few of unknown sex.
    two_halves = sizes.iloc[1] >= (1 - ROUGH) * sizes.iloc[1:].sum()
    if two_halves or division.is_band[0] or division.only_exactly:
        return None
    largest = division.called(signs > 0)
    # One label may cover several breakdowns, as "all ages" does the country and regions.
    for times in range(2, MAX_LEVELS):
        if abs(times * ratio - 1) < ROUGH and division.steadiness < SURE:
            return Overlap(f"{largest} keeps near {times} times the sum of the rest")
    if not 1 - APART < ratio < 2 + APART:  # further levels would match each other
        return None
    if matching.roughly_equal(whole, rest):
        return Overlap(f"{largest} is close to the sum of the rest")

    if np.mean((table > table[0]).any(axis=0)) > 1 - MOST:  # a part outgrows it
        return None
    chance = division.steadiness
    if ratio > 1 - 2 * ROUGH and np.all(rest <= whole):
        chance *= JUST_ABOVE
    # Zones that overlap hold the whole's cases too, but each with a weight of its own.
    blend = matching.blend(table[0], table[1:])
    noise, fitted = matching.dispersion(table[1:]), int(np.count_nonzero(blend))
    zoned = matching.chance_in_step(table, np.append(1, -blend), noise, fitted)
    if chance < RARE or zoned < RARE:
        return Overlap(f"{largest} keeps in step with the rest")
    return None


def _rough_sets(division: Division) -> Overlap | None:
    """Two sets of groups that share their noise, though one lacks some cases."""
    bands = division.is_band
    by_age = np.nansum(division.table[bands]) / max(np.nansum(division.table), 1)
    if division.only_exactly or by_age > 1 - ROUGH:
        return None
    if abs(by_age - 0.5) < APART / 4 and min(bands.sum(), (~bands).sum()) > 1:
        ages, others = division.called(bands), division.called(~bands)
        return Overlap(f"{ages} has about as many cases as {others}")
    signs, ways = division.comparisons
    # A search finds neighbours that share some noise, so it counts on Poisson's alone.
    noise = min(1, matching.dispersion(division.table))
    chances = ways * matching.chance_in_step(division.table, signs, noise)
    chances[np.abs(signs).sum(axis=1) == 2] = 1  # two neighbours may well keep in step
    if not (chances < RARE).any():
        return None
    match = signs[chances.argmin()]
    one, other = division.called(match > 0), division.called(match < 0)
    return Overlap(f"{one} keeps in step with {other}")
