"""The budget problem of Archak, Mirrokni and Muthukrishnan: arrays in, arrays out.

    β(x)        journeys that start at keyword x                    Model.start
    P(x, a, y)  chance of going on to y after seeing level a at x   Model.transitions
    r(x, a)     value of a visit                                    Model.value
    d(x, a)     cost of a visit                                     Model.cost
    λ           value that one more unit of money would bring       shadow_price

A policy u expects value R = (I - Pᵤ)⁻¹ rᵤ and spend D = (I - Pᵤ)⁻¹ dᵤ from each keyword on. The
problem is to maximise β·R while β·D stays within a budget.
"""

from adcarry.tasks.solver.curve import Curve, Plan
from adcarry.tasks.solver.model import ConvergenceError, Model
from adcarry.tasks.solver.pieces import budget_curve
from adcarry.tasks.solver.search import solve

__all__ = ["ConvergenceError", "Curve", "Model", "Plan", "budget_curve", "solve"]
