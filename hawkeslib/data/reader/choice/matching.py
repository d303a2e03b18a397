"""Whether two sums of groups are closer, date by date, than separate cases would be.

Separate groups each have noise of their own. Two sums of the same cases share theirs, so
it cancels when one is taken from the other.

``table`` has a row for each group, largest first, and a column for each date, with NaN
for no report. A comparison is a row of weights: positive for the groups on one side,
negative for those on the other, and 0 for the rest.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import lsq_linear, nnls
from scipy.special import chdtr, chdtri, comb

MAX_COMBINED = 12  # every set of this many of the largest groups is tried
ROUGH = 0.1  # how far apart two numbers may be, to be roughly equal
APART = 0.3  # how far the totals of two sides may differ, as a share of their mean
WINDOW = 9  # the dates over which a group's share of the cases is taken as fixed
MAX_EVIDENCE = 20  # real groups are not quite independent, so more dates prove no more
ROUNDING = 1 / 12  # the variance of rounding to a whole number


def sides(table: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sum of each side on each date. Both are 0 unless both sides report."""
    counts, both = np.nan_to_num(table), _both_report(table, weights)
    return (weights > 0) @ counts * both, (weights < 0) @ counts * both


def _both_report(table: np.ndarray, weights: np.ndarray) -> np.ndarray:
    reports = np.isfinite(table).astype(float)
    return ((weights > 0) @ reports > 0) & ((weights < 0) @ reports > 0)


def fullest(table: np.ndarray) -> np.ndarray:
    """The dates on which most groups report. A group may start late, or hide a count."""
    reports = np.isfinite(table).sum(axis=0)
    enough = len(table) + 5  # dates, to regress one group on all the others
    return table[:, reports >= np.sort(reports)[-enough:][0]]


def chance_of_agreeing(one: np.ndarray, other: np.ndarray) -> float:
    """The chance that two Poisson counts would be so close. It is 1 unless most are."""
    seen = (one > 0) | (other > 0)
    gap = np.abs(one - other)[seen]
    spread = np.sqrt(np.abs(one) + np.abs(other))[seen]  # the SD of the difference
    close = gap <= 0.3 * spread
    if not seen.any() or close.mean() < 2 / 3:
        return 1.0
    # By chance, a date is exact with probability 0.4 / SD, and close with 0.25.
    chances = np.where(gap == 0, 0.4 / spread, 0.25)[close]
    return float(comb(len(gap), close.sum()) * chances.prod())


def roughly_equal(whole: np.ndarray, rest: np.ndarray) -> bool:
    """Whether two series have like totals, and chance does not explain their gaps."""
    if abs(rest.sum() / whole.sum() - 1) > ROUGH:
        return False
    whole, rest = whole[whole > 0], rest[whole > 0]
    # Separate groups can have one mean. Poisson noise then keeps them visibly apart.
    gap = whole - rest
    misfit = np.sum(gap**2 / (whole + np.abs(rest)))
    like_poisson = 0.005 < chdtr(len(gap), misfit) < 0.999
    visible = gap.std() > min(whole.std(), ROUGH * whole.mean()) / 2
    return len(gap) > 3 and not (like_poisson and visible)


def _counts_and_shares(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The counts, and each group's share of the cases around each date."""
    counts = np.nan_to_num(table).clip(min=0)
    nearby = uniform_filter1d(counts, WINDOW, axis=1, mode="constant").clip(min=0)
    return counts, nearby / nearby.sum(axis=0).clip(min=1e-9)


def dispersion(table: np.ndarray) -> float:
    """The variance of a typical group's noise over its mean. Poisson counts give 1."""
    counts, shares = _counts_and_shares(table)
    expected = shares * counts.sum(axis=0)
    poisson = expected * (1 - shares)
    seen = poisson > 1e-6
    if not seen.any():
        return 0.0
    squares = (counts - expected)[seen] ** 2 / (poisson[seen] + 1)
    return float(np.median(squares) / chdtri(1, 0.5))  # the median of a normal's square


def chance_in_step(
    table: np.ndarray, weights: np.ndarray, least_noise: float, fitted: int = 0
) -> np.ndarray:
    """For each comparison, the chance that so much of its groups' noise would cancel.

    A group's noise is its count less its usual share of that date's cases. If the noises
    are independent, the square of their weighted sum is on average the sum of their
    squares. The ratio of the two is held against the lower tail of a chi-squared law.

    ``least_noise`` is the `dispersion` to expect even on a quiet date. Each weight that
    was ``fitted`` to the table costs one date's evidence.
    """
    counts, shares = _counts_and_shares(table)
    expected = shares * counts.sum(axis=0)
    noise = counts - expected
    if_separate = np.maximum(weights**2 @ noise**2, least_noise * weights**2 @ expected)

    telling = _both_report(table, weights) & (if_separate > 3 * ROUNDING)
    left = ((weights @ noise) ** 2 + ROUNDING) / np.where(telling, if_separate, np.inf)
    dates = telling.sum(axis=-1) - fitted
    share_left = left.sum(axis=-1) / dates.clip(min=1)
    freedom = np.clip(dates - 1, 1, MAX_EVIDENCE)
    return np.where(dates > 1 + fitted, chdtr(freedom, freedom * share_left), 1)


def blend(target: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The weights, none negative, with which some groups add up nearest to a target."""
    target, groups = np.nan_to_num(target), np.nan_to_num(groups)
    spread = np.sqrt(np.abs(target) + 1)
    scaled = (groups / spread).T, target / spread
    if len(groups) < len(target):
        return nnls(*scaled, maxiter=10_000)[0]
    # With few dates, it helps to know that no weight is above 1.
    return lsq_linear(*scaled, bounds=(0, 1), method="bvls").x


def comparisons(
    table: np.ndarray, orders: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of sets with like totals, and how many chances each had to match by luck.

    The positive side has the largest group. ``orders`` are ways to list the groups, in
    which one breakdown may follow another.
    """
    groups, table = len(table), np.nan_to_num(fullest(table))
    searched = np.vstack([_among_the_largest(groups), _by_regression(table)])
    one, other = (searched > 0).sum(axis=1), (searched < 0).sum(axis=1)
    ways = comb(groups, one) * comb(groups - one, other)
    runs = np.vstack([_runs(order) for order in orders])
    signs = np.vstack([searched, runs])
    signs *= signs[np.arange(len(signs)), (signs != 0).argmax(axis=1), None]
    ways = np.append(ways, np.full(len(runs), comb(groups, 2)))

    one, other = sides(table.sum(axis=1, keepdims=True), signs)
    apart = (2 * np.abs(one - other) / (one + other).clip(min=1)).ravel()
    alike = (apart < APART) & (one * other > 0).ravel()
    # Of all those ways, about this share would have totals as near.
    return signs[alike], (ways * apart.clip(min=APART / 3))[alike]


def _among_the_largest(groups: int) -> np.ndarray:
    """Each group against every set of smaller ones, and each set against the others."""
    combined = min(groups, MAX_COMBINED)
    sets = (np.arange(1, 2**combined)[:, None] >> np.arange(combined)) & 1  # as bits
    subtotals = -sets
    subtotals[np.arange(len(sets)), sets.argmax(axis=1)] = 1
    halves = 2 * sets[sets[:, 0] == 1] - 1
    return np.pad(np.vstack([subtotals, halves]), [(0, 0), (0, groups - combined)])


def _by_regression(table: np.ndarray) -> np.ndarray:
    """Regress each group on the smaller ones, and round the weights to 1, 0 or -1."""
    found = []
    for place, target in enumerate(table[:-1]):
        smaller = table[place + 1 :]
        for weights in (blend(target, smaller), np.linalg.lstsq(smaller.T, target)[0]):
            found.append([*np.zeros(place), 1, *-weights.round().clip(-1, 1)])
    return np.array(found)


def _runs(order: np.ndarray) -> np.ndarray:
    """The first few groups in some order, against the next few."""
    places = np.argsort(order)
    middle, end = np.triu_indices(len(order) + 1, 1)
    return np.where(places < middle[:, None], 1, -1) * (places < end[:, None])
