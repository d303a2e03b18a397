"""The book's models as forecasters, each with one transmission level for a fortnight."""

import math
from functools import cache, partial

import numpy as np
from scipy import optimize

from . import checks
from .checks import Floats
from .compartments import Compartments
from .forecasts import Entrant
from .kernels import Kernel
from .network import Network
from .network_epidemics import simulate_network
from .posterior import sample_counts
from .renewal import solve_renewal

WINDOW = 14
WEEK_ENDS = [6, 13]  # among the next 14 days


def _weekly(past: Floats) -> Floats:
    """The mean of the week that ends on each of the last 84 days."""
    padded = np.append(np.zeros(90), past)[-90:]
    return np.convolve(padded, np.ones(7) / 7, "valid").clip(0)


def _last_week(past: Floats, _rng: np.random.Generator) -> Floats:
    return np.full(2, 7 * _weekly(past)[-1])


def _escobar(past: Floats, _rng: np.random.Generator) -> Floats:
    before, last = 7 * _weekly(past)[[-8, -1]]
    if before == 0:
        raise ValueError("A week with no cases has no growth factor.")
    return last * (last / before) ** np.array([1, 2])


def _browning(past: Floats, rng: np.random.Generator) -> Floats:
    y = np.round(_weekly(past))
    edges = [len(y) - WINDOW, len(y)]
    fit = sample_counts(y, edges, rng=rng, iterations=3000, chains=1, warn=False)
    return 7 * np.median(fit.simulate(14, rng=rng), axis=0)[WEEK_ENDS]


def _hawkes(weights: Floats, past: Floats, _rng: np.random.Generator) -> Floats:
    y = _weekly(past)
    pressure = np.convolve(y, weights)[len(y) - WINDOW : len(y)].sum()
    if pressure == 0:
        raise ValueError("There are no cases from which to estimate the modulation.")
    mu = y[-WINDOW:].sum() / pressure
    for _ in range(14):
        y = np.append(y, mu * weights[1:] @ y[: -len(weights) : -1])
    return 7 * y[-14:][WEEK_ENDS]


def _compartments(
    kernel: Kernel, population: float, past: Floats, _rng: np.random.Generator
) -> Floats:
    """Fit two fortnights, after a third in which the compartments fill."""
    y, left = _weekly(past)[-2 * WINDOW :], population - past[: -3 * WINDOW].sum()

    def path(logs: Floats) -> Floats:
        initial, before, now = np.exp(logs)
        total = solve_renewal(
            kernel,
            lambda t: np.where(t > -WINDOW, now, before),
            np.arange(-3 * WINDOW, 15),
            initial=min(initial, left),
            population=left,
            step=0.5,
        )
        return np.diff(total)[WINDOW:]

    best = optimize.least_squares(
        lambda logs: np.sqrt(path(logs)[: len(y)]) - np.sqrt(y),
        [np.log(kernel.mean * y[0] + 1), 0, 0],
        bounds=([-15, -3, -3], [30, 2, 2]),
        ftol=1e-5,
    )
    if not best.success:
        raise ValueError("The fit did not converge.")
    return 7 * path(best.x)[len(y) :][WEEK_ENDS]


def _zino(network: Network, recovery: float) -> Entrant:
    """Choose among simulated curves, one for each infection probability."""

    @cache
    def curves() -> Floats:
        rng = np.random.default_rng(0)  # the same curves at every origin
        balance = recovery / (2 * network.mean_activity)
        factors = np.linspace(0.4, 1.6, 25)
        chances = np.minimum(balance * factors, 1)
        simulate = partial(
            simulate_network, initial_share=0.005, immunity=True, rng=rng
        )
        runs = [simulate(network, p, recovery, 3 * WINDOW).incidence for p in chances]
        smooth = np.array([_weekly(run)[-2 * WINDOW :] for run in runs])
        # A cubic in the infection probability evens out the noise of single runs.
        cubic = np.polyfit(factors, np.log(smooth + 1 / len(network.background)), 3)
        return np.exp(np.vander(np.linspace(0.4, 1.6, 121), 4) @ cubic)

    def forecast(past: Floats, _rng: np.random.Generator) -> Floats:
        y = _weekly(past)[-WINDOW:]
        scaled = curves() * y.sum() / curves()[:, :WINDOW].sum(axis=1, keepdims=True)
        errors = np.sum((np.sqrt(scaled[:, :WINDOW]) - np.sqrt(y)) ** 2, axis=1)
        return 7 * scaled[np.argmin(errors), WINDOW:][WEEK_ENDS]

    return forecast


def contest_entrants(
    generation_time: float,
    *,
    population: float = math.inf,
    network: Network | None = None,
) -> dict[str, Entrant]:
    """Make the book's models into entrants for `rolling_forecasts`.

    Each works on the trailing weekly mean, and holds transmission constant over the
    last 14 days and the next 14. Described in :doc:`/chapters/comparison/contest`.

    Parameters
    ----------
    generation_time : float
        The mean, from 2 to 15 days, for the entrants that assume one.
    population : float
        The count at which SIR and SEIR run out of susceptibles.
    network : Network, optional
        Adds the network model, with the generation time as its infectious period.

    Returns
    -------
    dict
        The entrants, by name.
    """
    g = checks.number("generation_time", generation_time, 2, 15)
    size = checks.population(population)
    weights = np.append(0, Kernel.gamma(g, 2).weights(70)[1:])
    sir = Compartments(infectious_period=g)
    seir = Compartments(latent_period=g / 2, infectious_period=g / 2)
    entrants: dict[str, Entrant] = {
        "Last week": _last_week,
        "Escobar": _escobar,
        "Browning": _browning,
        "Modulated Hawkes": partial(_hawkes, weights / weights.sum()),
        "SIR": partial(_compartments, sir.kernel, size),
        "SEIR": partial(_compartments, seir.kernel, size),
    }
    return entrants | ({"Zino": _zino(network, 1 / g)} if network else {})
