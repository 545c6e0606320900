"""The best plan for one budget, without tracing the whole curve."""

from typing import Literal

import numpy as np

from adcarry.tasks.solver.curve import Curve, Plan, check_budget
from adcarry.tasks.solver.greedy import BLOCK, trace
from adcarry.tasks.solver.lp import solve_lp
from adcarry.tasks.solver.model import SPEND, VALUE, Model
from adcarry.tasks.solver.pieces import budget_curve
from adcarry.tasks.solver.policies import Vertex, best_vertex, cheapest_vertex, improved, worth

MOST_GUESSES = 60
LAST_SWITCHES = 32


def solve(model: Model, budget: float, method: Literal["auto", "greedy", "lp"] = "auto") -> Plan:
    """The best plan that spends at most `budget`.

    Args:
        model: the model to solve.
        budget: the most to spend.
        method: "auto" searches for λ and traces only the last few switches, "greedy" traces the
            whole curve, and "lp" gives the program P2 to HiGHS. All three are exact.
    """
    check_budget(budget)
    if method == "lp":
        return solve_lp(model, budget)
    if method == "greedy":
        return budget_curve(model).plan_at(budget)
    if method != "auto":
        raise ValueError(f"method must be 'auto', 'greedy' or 'lp', not {method!r}")
    vertex = cheapest_vertex(model)
    check_budget(budget, vertex.totals[SPEND])
    if model.n_keywords <= BLOCK:
        return Curve(model, trace(vertex, budget=budget)).plan_at(budget)
    path = trace(_vertex_just_under(vertex, budget), budget=budget, block_size=LAST_SWITCHES)
    return Curve(model, path).plan_at(budget)


def _vertex_just_under(cheapest: Vertex, budget: float) -> Vertex:
    """An optimal vertex within the budget, and only a few switches short of it.

    Roughly solved policies close in on λ from both sides. They only steer: the vertex returned is
    solved exactly, and if it turns out to overspend, the search steps back.
    """
    under, over = cheapest, _rough_optimum(cheapest, 0.0, apart=len(cheapest.levels))
    latest, high, low = over, np.inf, 0.0
    affordable = [] if over.totals[SPEND] > budget else [(0.0, over)]
    for _ in range(MOST_GUESSES):
        apart = int(np.count_nonzero(under.levels != over.levels))
        gain, cost = (over.totals - under.totals)[[VALUE, SPEND]]
        if over.totals[SPEND] <= budget or apart <= LAST_SWITCHES or cost <= 0:
            break
        # Where the two policies' tangents meet.
        price = gain / cost
        if not low < price < high:
            break
        latest = _rough_optimum(latest, price, apart)
        if latest.totals[SPEND] <= budget:
            under, high = latest, price
            affordable.append((price, latest))
        else:
            over, low = latest, price
    for price, rough in reversed(affordable):
        vertex = best_vertex(Vertex.at(rough.model, rough.levels, rough), worth(price))
        if vertex.totals[SPEND] <= budget:
            return vertex
    return cheapest


def _rough_optimum(vertex: Vertex, shadow_price: float, apart: int) -> Vertex:
    """A few rounds of policy iteration, as exact as a bracket `apart` switches wide needs."""
    for _ in range(10):
        levels = improved(vertex, worth(shadow_price))
        changed = np.count_nonzero(levels != vertex.levels)
        if changed:
            vertex = Vertex.at(vertex.model, levels, vertex, 1e-3 * apart / len(levels))
        if changed <= max(apart // 8, LAST_SWITCHES):
            break
    return vertex
