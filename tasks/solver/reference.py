"""Algorithms 1 and 2 as the paper has them: short, dense and slow, to read and to test against.

λ falls from ∞ (footnote 10), and a keyword may move to any level, so positive carryover is not
needed. Level 0 must be free, and the others not.
"""

import numpy as np

from adcarry.tasks.solver.model import ConvergenceError, Floats, Model


def candidate_selection(
    P: Floats, r: Floats, d: Floats, R: Floats, D: Floats
) -> tuple[int, int, float]:
    """Algorithm 1: the keyword and level whose advantage reaches zero first, and that λ.

    The paper's π is R - λ·D, and its dπ is -D.
    """
    best = (0, 0, 0.0)
    for m, x in np.ndindex(r.shape):
        gain = r[m, x] + P[m, x] @ R - R[x]
        cost = d[m, x] + P[m, x] @ D - D[x]
        # An advantage only grows as λ falls if the level spends more.
        if cost > 1e-12 * d.max() and gain > 1e-12 * r.max() and gain / cost > best[2]:
            best = (x, m, float(gain / cost))
    return best


def greedy(model: Model) -> tuple[Floats, Floats]:
    """Algorithm 2: the spend and value after each switch."""
    P, r, d = np.stack([level.toarray() for level in model.transitions]), model.value, model.cost
    X = np.arange(model.n_keywords)
    m = np.zeros_like(X)
    spend, value = [], []
    for _ in range(20 * r.size):
        system = np.eye(len(X)) - P[m, X]
        R, D = np.linalg.solve(system, r[m, X]), np.linalg.solve(system, d[m, X])
        spend.append(model.start @ D)
        value.append(model.start @ R)
        x, level, price = candidate_selection(P, r, d, R, D)
        if price == 0:
            return np.array(spend), np.array(value)
        m[x] = level
    raise ConvergenceError("the reference algorithm did not finish")
