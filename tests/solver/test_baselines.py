import numpy as np
import pytest

from adcarry.tasks.solver import budget_curve
from adcarry.tasks.solver.baselines import area_gain, last_click, last_click_policy, myopic, uniform
from adcarry.tasks.solver.goals import Line
from adcarry.tasks.solver.removal import removal_effects
from tests.random_models import changed, example_3, random_model
from tests.solver.oracle import occupation, spend_and_value


@pytest.mark.parametrize("seed", range(8))
def test_no_baseline_beats_the_optimum(seed):
    model = random_model(seed, 20 * seed + 5, 2 + seed % 3, positive=seed % 4 > 0)
    optimal = Line.of(budget_curve(model))
    for line in (myopic(model), last_click(model), uniform(model)[0]):
        assert (line.value <= np.interp(line.spend, optimal.spend, optimal.value) + 1e-9).all()
        assert area_gain(optimal, line) >= 0


def test_example_3_by_hand():
    # Myopic buys x1 once: it converts 0.1, and x2 is never advertised.
    first_visits = myopic(example_3())
    assert (*first_visits.spend, *first_visits.value) == pytest.approx((0, 1, 0, 0.1))
    # Areas to the optimum's end at 25/18: a triangle, and a triangle that continues flat.
    expected = (25 / 18 * 2 / 9 / 2) / (0.05 + 0.1 * 7 / 18) - 1
    assert area_gain(Line.of(budget_curve(example_3())), first_visits) == pytest.approx(expected)


@pytest.mark.parametrize("n", [30, 300, pytest.param(1500, marks=pytest.mark.slow)])
def test_last_click_buys_in_order_and_earns_what_it_claims(n):
    model = random_model(1, n)
    line = last_click(model)
    budget = 0.37 * line.spend[-1]
    policy = last_click_policy(model, budget)
    assert spend_and_value(model, policy) == pytest.approx(
        (budget, line.value_at(budget)), rel=1e-8
    )
    assert (np.diff(policy[np.argsort(-model.value[1] / model.cost[1]), 1]) <= 0).all()


def test_uniform_is_within_its_stated_error():
    model = random_model(2, 60)
    line, error = uniform(model)
    for share in np.linspace(0.01, 0.99, 23):
        spend, value = spend_and_value(model, np.tile([1 - share, share], (60, 1)))
        assert abs(line.value_at(spend) - value) <= error * line.value[-1] < 1e-3 * value


@pytest.mark.parametrize("n", [12, pytest.param(1500, marks=pytest.mark.slow)])
def test_removal_effects_equal_removing_each_keyword(n):
    model = random_model(3, n, successors=3)
    model, policy = changed(model, conversions=model.value), np.tile([0.25, 0.75], (n, 1))
    total = (occupation(model, policy).T * model.conversions).sum()
    effects = removal_effects(model, policy)
    for keyword in [*model.by_inflow[:6], *model.by_inflow[-6:]]:
        ended = policy * (np.arange(n) != keyword)[:, None]
        left = (occupation(model, ended).T * model.conversions).sum()
        assert effects[keyword] == pytest.approx(1 - left / total, rel=1e-7)
