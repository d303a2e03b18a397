import sympy as sp


def test_recovery_probability():
    alpha, gamma, rho = sp.symbols("alpha gamma rho", positive=True)
    (right,) = sp.solve(alpha + gamma + rho - 1, rho)
    printed = 1 - alpha + gamma
    assert sp.simplify(printed - right) == 2 * gamma
    # The paper's own constants need the corrected form.
    constants = {alpha: sp.Rational(2, 5), gamma: sp.Rational(1, 2)}
    assert right.subs(constants) == sp.Rational(1, 10)
    assert printed.subs(constants) > 1
