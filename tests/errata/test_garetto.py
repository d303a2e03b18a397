import numpy as np
import pytest
import sympy as sp
from scipy import stats

import hawkeslib as hl


def test_growth_rate_need_not_exceed_one():
    eta, t = sp.symbols("eta t", positive=True)
    transform = sp.integrate(sp.exp(-eta * t - t / 10) / 10, (t, 0, sp.oo))
    assert sp.solve(sp.Rational(6, 5) * transform - 1, eta) == [sp.Rational(1, 50)]


def test_hyperexponential_density():
    a, z, t = sp.symbols("alpha z t", positive=True)
    rate = 2 * a / (z + 1)
    printed = (2 * z**2 * sp.exp(-z * rate * t) + 2 * sp.exp(-rate * t)) / (z + 1) ** 2
    area = sp.integrate(printed, (t, 0, sp.oo))
    assert sp.simplify(area - 1 / a) == 0


def test_second_moment_with_marks(rng, assert_mean):
    """Up to day 2, a rate of M at ages 1 to 2 gives a cluster of 1 + Poisson(M)."""
    counts = np.arange(60)
    marks = np.array([0, 2])  # equally likely, and bounded as Eq. 8 asks
    law = stats.poisson.pmf(counts[:, None], marks).mean(axis=1)
    exact, shared = law @ (1 + counts) ** 2, 1 + marks.mean() + 2 * marks.mean()
    assert exact == pytest.approx(shared + np.mean(marks**2))
    assert exact > shared + marks.mean() ** 2 + 0.5

    # The same with exponential marks, by simulation.
    sizes = np.array(
        [
            hl.simulate_renewal(
                hl.Kernel.delta(1), 1, [0, 1], initial=1, dispersion=1, rng=rng
            )[-1]
            for _ in range(4000)
        ]
    )
    printed, corrected = 1 + 1 + 2 + 1**2, 1 + 1 + 2 + stats.expon.moment(2)
    assert stats.geom(0.5).moment(2) == pytest.approx(corrected)
    assert_mean(sizes**2, corrected)
    assert np.mean(sizes**2) - printed > 4 * stats.sem(sizes**2)


def test_generation_time_scale_is_a_rate():
    assert stats.gamma(1.87, scale=0.28).mean() < 1
    assert 1.865 / 0.285 < 6.6 < 1.875 / 0.275
