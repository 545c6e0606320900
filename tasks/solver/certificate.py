"""How far a policy can be from the optimum, by the dual program P3.

Any λ ≥ 0 and π with π(x) ≥ r(x, a) - λ·d(x, a) + Σ P(x, a, y)·π(y) bound the value of every policy
within budget V by β·π + λ·V. Only the policy and λ come from the search: the policy is evaluated
again, and the constraints are checked on the model's own arrays, so a wrong search shows as a gap.
"""

import numpy as np

from adcarry.tasks.solver.model import SPEND, VALUE, Floats, Model
from adcarry.tasks.solver.policies import Vertex, best_vertex, onward, worth


def optimality_gap(model: Model, policy: Floats, budget: float, shadow_price: float) -> float:
    """The share by which the dual bound exceeds the policy's value, or its spend the budget."""
    expected = onward(model, policy)
    value, spend = (model.start @ expected)[[VALUE, SPEND]]
    dual = expected @ worth(shadow_price)
    violation = _violation(model, dual, shadow_price)
    if violation > 1e-11 * np.abs(dual).max():
        # A keyword that nobody reaches may be at any level in the policy, but not in the dual.
        vertex = best_vertex(Vertex.at(model, policy.argmax(axis=1)), worth(shadow_price))
        dual = vertex.onward @ worth(shadow_price)
        violation = _violation(model, dual, shadow_price)
    # Adding the violation for every visit that a journey can still make leaves π feasible.
    bound = model.start @ dual + shadow_price * budget + violation * _most_visits(model)
    # Where nothing can be had, both sides are rounding; measure against what a visit can bring.
    value_scale = max(bound, 1e-4 * model.start.sum() * model.value.max()) or 1.0
    spend_scale = max(budget, 1e-4 * model.start.sum() * model.cost.max()) or 1.0
    return float(max((bound - value) / value_scale, (spend - budget) / spend_scale, 0.0))


def _violation(model: Model, dual: Floats, shadow_price: float) -> float:
    ahead = (model.stacked @ dual).reshape(model.value.shape)
    return float(max((model.value - shadow_price * model.cost + ahead - dual).max(), 0))


def _most_visits(model: Model) -> float:
    going_on = (model.stacked @ np.ones(model.n_keywords)).max()
    if going_on < 0.9999:
        return float(model.start.sum() / (1 - going_on))
    counting = Model(model.start, model.transitions, np.ones_like(model.value), model.cost)
    first = Vertex.at(counting, np.zeros(model.n_keywords, dtype=np.int64))
    return float(best_vertex(first, worth(0)).totals[VALUE])
