"""The steppers and their linear algebra, against closed forms and dense solves."""

import numpy as np
import pytest
from scipy.linalg import expm

from r0core.numerics.stepping.equilibria import equilibrium, fastest_growth
from r0core.numerics.stepping.integrator import Integrator
from r0core.numerics.stepping.jacobians import Jacobian, Pattern
from r0core.numerics.stepping.radau import Radau
from r0core.numerics.stepping.steps import StalledError, solution_at
from r0core.numerics.stepping.taylor import Taylor


class Given:
    def __init__(self, slope, jacobian):
        self.slope, self._jacobian = slope, jacobian

    def jacobian(self, t, y, slowest=0):
        return Jacobian.full(np.atleast_2d(self._jacobian(t, y)))

    def sizes(self, y):
        return 1 + np.abs(y)


class Expanded(Given):
    """`term(terms, t)` gives the slope's next term from the solution's terms so far."""

    def __init__(self, slope, jacobian, term, seasonal=False):
        super().__init__(slope, jacobian)
        self.series_slope, self._term, self.seasonal = slope, term, seasonal

    def series(self, t, y, reach, order):
        terms = [y]
        for k in range(order):
            terms.append(self._term(np.array(terms), t) * reach / (k + 1))
        return np.array(terms)

    def rescaled(self, before, y):
        return y.copy()


def linear(matrix):
    return Expanded(lambda t, y: y @ matrix.T, lambda t, y: matrix, lambda y, t: matrix @ y[-1])


def solved(stepper, equation, start, t):
    steps = list(stepper.steps(equation, 0.0, np.array(start, dtype=float), t[-1]))
    return solution_at(steps, np.array([step.begin for step in steps]), t), steps


@pytest.mark.parametrize("tol", [1e-5, 1e-9])
def test_the_error_between_steps_is_below_the_tolerance(tol):
    equation = Given(lambda t, y: np.cos(t)[:, None] * y**2, lambda t, y: 2 * np.cos(t) * y)
    t = np.linspace(0, 10, 999)
    values, _ = solved(Radau(tol, 0.1), equation, [0.5], t)
    assert np.abs(values[:, 0] - 1 / (2 - np.sin(t))).max() < tol


@pytest.mark.parametrize("tol", [1e-6, 1e-11])
def test_taylors_method_follows_the_logistic_curve(tol):
    equation = Expanded(None, None, lambda y, t: y[-1] - (y * y[::-1]).sum(axis=0))
    t = np.linspace(0, 12, 999)
    values, steps = solved(Taylor(tol, 1), equation, [0.1], t)
    assert np.abs(values[:, 0] - 1 / (1 + 9 * np.exp(-t))).max() < 3 * tol and len(steps) < 12


def test_a_series_that_misreads_the_seasons_is_cut_short():
    # This one holds the rate at its value at the start of the step.
    equation = Expanded(lambda t, y: t[:, None] * y, None, lambda y, t: t * y[-1], seasonal=True)
    values, _ = solved(Taylor(1e-6, 1), equation, [1], np.array([1.0]))
    assert values[0, 0] == pytest.approx(np.exp(0.5), rel=5e-3)


def test_radau_takes_few_steps_on_the_stiff_equation_of_prothero_and_robinson():
    equation = Given(
        lambda t, y: -1e9 * (y - np.sin(t)[:, None]) + np.cos(t)[:, None], lambda t, y: -1e9
    )
    _, steps = solved(Radau(1e-8, 0.1), equation, [0], np.array([10.0]))
    assert len(steps) < 20 and steps[-1].last[0] == pytest.approx(np.sin(10), abs=1e-8)


@pytest.mark.parametrize("fastest", [1, 1e6])
def test_a_large_equation_is_followed_in_few_steps_whether_it_is_stiff_or_not(fastest):
    rates, t = np.geomspace(0.1, fastest, 200), np.linspace(0.5, 5, 10)
    values, steps = solved(Integrator(1e-7, 5), linear(np.diag(-rates)), np.ones(200), t)
    assert values == pytest.approx(np.exp(-np.outer(t, rates)), abs=1e-6)
    assert len(steps) < 40


def test_a_solution_that_is_infinite_at_a_finite_time_stalls():
    with pytest.raises(StalledError), np.errstate(all="ignore"):
        solved(Radau(1e-3, 0.1), Given(lambda t, y: y**2, lambda t, y: 2 * y), [1], np.array([2]))


@pytest.mark.parametrize(
    ("size", "below", "above"), [(8, 2, 2), (90, 5, 2), (90, 1, 4), (150, 60, 60)]
)
def test_each_way_to_solve_agrees_with_a_dense_solve(size, below, above):
    random = np.random.default_rng(size + below)
    local = np.triu(np.tril(random.normal(size=(size, size)), above), -below) - 30 * np.eye(size)
    left, right = random.normal(size=(size, 3)), random.normal(size=(3, size))
    order = random.permutation(size)
    back = np.argsort(order)
    rows, columns = np.nonzero(shuffled := local[np.ix_(back, back)])
    jacobian = Jacobian(Pattern(rows, columns, order), shuffled[rows, columns], left, right)
    shifts, loads = np.array([2, 1 + 3j]), random.normal(size=(2, size)) + 0j
    solve = jacobian.solver(shifts, random.lognormal(0, 2, size))
    found, whole = solve(loads), shuffled + left @ right
    assert solve(loads[:1])[0] == pytest.approx(found[0])
    for shift, load, solution in zip(shifts, loads, found, strict=True):
        assert shift * solution - whole @ solution == pytest.approx(load, abs=1e-8)
    assert jacobian.weighted_rows(loads[0].real) == pytest.approx(loads[0].real @ whole)


def test_a_band_that_needs_an_exchange_of_rows_is_still_solved():
    size = 40
    index = np.arange(size)
    pattern = Pattern(index[1:], index[:-1], index)
    jacobian = Jacobian(
        pattern, np.eye(size - 1)[3] * 1e40, np.zeros((size, 0)), np.zeros((0, size))
    )
    found = jacobian.solver(np.array([2.0]), np.ones(size))(np.ones((1, size)))[0]
    assert found == pytest.approx(0.5 + np.eye(size)[4] * 0.25e40)


def test_only_the_weak_terms_of_a_jacobian_are_left_out():
    sizes, rates = np.geomspace(1, 1e9, 4), np.array([5, 0.01, 2, 0.3])
    whole = Jacobian.full(np.diag(rates)[::-1] * sizes[:, None] / sizes)
    kept = whole.dominant(sizes, 1.0).dense()
    assert kept == pytest.approx(whole.dense() * (rates > 1))


def test_an_equilibrium_keeps_a_conserved_total():
    matrix, start = np.array([[-1, 1e-4], [1, -1e-4]]), np.array([3.0, 0])
    rest = equilibrium(linear(matrix), 0, start, 1, 1e9)
    assert rest == pytest.approx(expm(100 * matrix) @ start, rel=1e-6)
    assert abs(fastest_growth(linear(matrix), 0, rest, rest, 0.1)) < 1e-9


def test_a_slow_spiral_outward_is_found_unless_it_is_out_of_reach():
    matrix = np.diag(-np.arange(1.0, 41))
    matrix[:2, :2] = [[1e-4, 0.05], [-0.05, 1e-4]]
    zero, near = np.zeros(40), np.ones(40)
    assert fastest_growth(linear(matrix), 0, zero, near, 0.02) == pytest.approx(1e-4, rel=1e-3)
    near[:2] = 0
    assert fastest_growth(linear(matrix), 0, zero, near, 0.02) < -0.9
