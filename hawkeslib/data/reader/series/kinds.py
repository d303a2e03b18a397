"""Whether a column holds new counts or a running total."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..messages import Question, note, option, quote, unheard
from ..words import meanings
from .totals import mended


@dataclass(frozen=True)
class Shape:
    """How a column moves from one date to the next."""

    moves: int  # how many times it changes
    falls: int  # how many of those are downwards
    undone: float  # the sum of its falls, as a share of the sum of its rises
    depth: float  # a typical fall, as a share of the number that it falls from
    declines: bool  # whether it falls three times running, by over 5% in all
    noise: float  # its roughness, where 1 is that of Poisson counts

    @property
    def fall_share(self) -> float:
        return self.falls / self.moves if self.moves else 1.0


def shape_of(numbers: pd.Series) -> Shape:
    known = numbers.dropna()
    levels = known[known.diff() != 0]
    changes = levels.diff().dropna()
    fell = changes < 0
    depths = (-changes / levels.shift().clip(lower=1)).dropna()
    rises = changes[~fell].sum()
    three_falls = depths.where(fell).rolling(3).sum()
    # The root of a Poisson count has variance 1/4, so its second difference has
    # variance 6/4, and a median size of 0.826. The median ignores a few corrections.
    bends = np.sqrt(known.clip(lower=0)).diff().diff().abs().dropna()
    return Shape(
        moves=len(changes),
        falls=int(fell.sum()),
        undone=-changes[fell].sum() / rises if rises else np.inf,
        depth=depths[fell].median() if fell.any() else 0.0,
        declines=bool((three_falls > 0.05).any()),
        noise=bends.median() / 0.826 if len(bends) else 0.0,
    )


def decide_kind(numbers: pd.Series) -> str:
    """Say "new" or "totals" from the header and the shape, or ask if they leave doubt."""
    said, shape = meanings(str(numbers.name)), _telling_shape(numbers)
    name = quote(numbers.name)
    known = numbers.dropna()
    if_total = (
        f"If it is a running total, it ends at {known.iloc[-1:].sum():,.0f}: give "
        f"{option('kind', 'totals')}."
    )
    if_new = (
        f"If it holds new counts, they add up to {known.sum():,.0f}: give "
        f"{option('kind', 'new')}."
    )

    if "running" in said and _falls_like_new_counts(shape):
        raise Question(
            f"{name} is named as a running total, but {shape.falls:,} of its "
            f"{shape.moves:,} changes are falls.\n{if_new}\n{if_total}",
            kind="new",
        )
    if "running" in said:
        return "totals"
    if "new" in said:
        if "total" in said and shape.moves >= 10 and shape.fall_share <= 0.05:
            note(f"{name} hardly ever falls, but was read as new counts.\n{if_total}")
        return "new"
    if "total" in said and shape.fall_share <= 0.05:
        note(f"Read {name} as a running total.\n{if_new}")
        return "totals"

    named_total = "total" in said and shape.fall_share <= 0.25
    climbs = shape.moves >= 10 and _climbs_like_a_total(shape)
    bulletins = shape.moves >= 5 and _irregular(numbers) and _could_be_a_total(shape)
    if named_total or climbs or bulletins:
        raise Question(
            f"{name} hardly ever falls, so it could hold running totals or new counts."
            f"\n{if_total}\n{if_new}",
            kind="totals",
        )
    if shape.moves >= 3 and _could_be_a_total(shape):
        how_often = "seldom" if shape.falls else "never"
        note(f"{name} {how_often} falls, but was read as new counts.\n{if_total}")
    return "new"


def _telling_shape(numbers: pd.Series) -> Shape:
    """The column's shape, without its zeros and restarts if they hide a steady climb."""
    with unheard():
        as_total = shape_of(mended(numbers))
    steady = as_total.moves >= 10 and as_total.fall_share <= 0.1
    return as_total if steady else shape_of(numbers)


def _irregular(numbers: pd.Series) -> bool:
    """Whether sizeable numbers come at odd intervals, as totals do in bulletins."""
    gaps = numbers.dropna().index.to_series().diff().dt.days
    return bool(gaps.nunique() >= 3 and gaps.median() >= 2 and numbers.max() >= 20)


def _falls_like_new_counts(shape: Shape) -> bool:
    """Whether the falls are too many and too large to be corrections."""
    many = shape.falls >= 3 and shape.fall_share >= 0.2
    most = shape.falls >= 2 and shape.fall_share > 0.5
    large = shape.undone >= 0.15 and shape.depth >= 0.02
    noisy = shape.noise >= 0.7 and shape.depth >= 0.1  # as in an epidemic's rise
    return (many or most) and (large or noisy)


def _could_be_a_total(shape: Shape) -> bool:
    """Whether the falls are few, and undo little of the rise."""
    if shape.falls == 1 and shape.moves >= 10:
        return shape.undone <= 0.35
    few = shape.fall_share <= 0.25 and not shape.declines
    return few and shape.undone <= 0.12 and (shape.depth <= 0.15 or shape.falls == 1)


def _climbs_like_a_total(shape: Shape) -> bool:
    """Whether corrections explain the falls better than the noise of new counts does.

    The noisier the column, the fewer and smaller its falls must be.
    """
    if shape.fall_share <= 0.05:
        return True
    if shape.fall_share > 0.3 or shape.declines:
        return False
    if shape.fall_share <= 0.15 and shape.depth <= 0.15:
        return True
    if shape.noise < 0.4:  # far smoother than counts can be
        return shape.depth <= 0.15 or shape.undone <= 0.03 or shape.falls <= 2
    if shape.noise < 0.6:
        return shape.falls == 1 or (shape.undone <= 0.15 and shape.depth <= 0.1)
    deepest = 0.1 if shape.fall_share <= 0.2 else 0.03
    return shape.undone <= 0.12 and shape.depth <= deepest
