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
    """One generation of a delta kernel, where the cluster is 1 + Poisson(M)."""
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
