import numpy as np
import pytest

from vmm_core.evidence.setups.allocation_problems import SOLVERS, by_scipy, combination_problems, unit_problems
from vmm_core.model.vehicle.assemble import load_vehicle
from vmm_core.onboard.allocation.least_squares import Terms, least_squares

WAYS = SOLVERS | {"interpreted daqp": least_squares}
pytestmark = pytest.mark.parametrize("solve", WAYS.values(), ids=list(WAYS))


@pytest.mark.parametrize("name", ["tractor-e-trailer", "a-double"])
def test_both_allocators_problems_agree_with_scipy_and_keep_their_bounds(solve, name):
    vehicle, random = load_vehicle(name), np.random.default_rng(3)
    problems = [*unit_problems(vehicle, 0, 30, random), *unit_problems(vehicle, 1, 30, random)]
    for terms in [*problems, *combination_problems(vehicle, 40, random)]:
        x, found = solve(terms)
        assert found and x == pytest.approx(by_scipy(terms), abs=1e-5)
        assert np.all((terms.least <= x) & (x <= terms.most))


def test_a_problem_with_no_solution_says_so_and_the_next_is_solved(solve):
    ones = np.ones(2)
    sound = Terms(np.eye(2), ones, 0 * ones, ones, np.array([[1.0, 1.0]]), np.array([1.0]))
    for changes in (
        {"row_most": np.array([-1.0])},
        {"least": ones, "most": 0 * ones},
        {"target": np.nan * ones},
        {"row_most": np.array([np.nan])},
        {"rows": np.zeros((1, 2)), "row_most": np.array([-1.0])},
    ):
        assert not solve(sound._replace(**changes)).found, changes
    assert solve(sound).x == pytest.approx([0.5, 0.5])
    assert solve(sound._replace(row_most=np.array([np.inf]))).x == pytest.approx([1, 1])
