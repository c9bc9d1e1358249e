import numpy as np
import pytest

from vmm_core.evidence.setups.allocation_problems import by_scipy, combination_problems, unit_problems
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.allocation.least_squares import LeastSquares

pytestmark = pytest.mark.parametrize("solver", ["osqp", "daqp"])


@pytest.mark.parametrize("name", ["tractor-e-trailer", "a-double"])
def test_both_allocators_problems_agree_with_scipy_and_keep_their_bounds(solver, name):
    vehicle, random, front = load_vehicle(name), np.random.default_rng(3), LeastSquares(solver)
    problems = [*unit_problems(vehicle, 0, 30, random), *unit_problems(vehicle, 1, 30, random)]
    for terms in [*problems, *combination_problems(vehicle, 40, random)]:
        x = front.solve(*terms)
        assert x == pytest.approx(by_scipy(terms), abs=1e-5)
        assert np.all((terms.least <= x) & (x <= terms.most))


def test_a_problem_that_drifts_is_solved_as_well_as_a_new_one(solver):
    front = LeastSquares(solver)
    for first in combination_problems(load_vehicle("tractor-e-trailer"), 5, np.random.default_rng(4)):
        for easing in np.linspace(0, 5, 40):
            terms = first._replace(row_most=first.row_most + easing * np.arange(len(first.rows)) / len(first.rows))
            assert front.solve(*terms) == pytest.approx(by_scipy(terms), abs=1e-5)


def test_a_problem_with_no_solution_gives_none_and_the_next_is_solved(solver):
    front, ones, rows = LeastSquares(solver), np.ones(2), np.array([[1.0, 1.0]])
    matrix = np.eye(2)
    assert front.solve(matrix, ones, 0 * ones, ones, rows, np.array([-1.0])) is None
    assert front.solve(matrix, ones, ones, 0 * ones, rows, np.array([9.0])) is None
    assert front.solve(matrix, np.nan * ones, 0 * ones, ones, rows, np.array([9.0])) is None
    assert front.solve(matrix, ones, 0 * ones, ones, rows, np.array([np.nan])) is None
    assert front.solve(matrix, ones, 0 * ones, ones, rows, np.array([1.0])) == pytest.approx([0.5, 0.5])
