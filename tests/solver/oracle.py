"""Answers worked out without the solver's own code."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.linalg import spsolve


def occupation(model, policy):
    """(n, k) visits at each level, by a direct solve."""
    steps = sum(sparse.diags_array(policy[:, a]) @ p for a, p in enumerate(model.transitions))
    visits = spsolve(sparse.csc_array(sparse.eye_array(len(policy)) - steps.T), model.start)
    return np.atleast_1d(visits)[:, None] * policy


def spend_and_value(model, policy):
    visits = occupation(model, policy).T
    return (visits * model.cost).sum(), (visits * model.value).sum()


def linear_program(models, objective, constraints=()):
    """Maximise objective @ ρ over the models' joint flows, with (row, most) constraints."""
    flows = [
        sparse.hstack([sparse.eye_array(len(m.start)) - p.T for p in m.transitions]) for m in models
    ]
    result = linprog(
        -np.asarray(objective),
        A_ub=sparse.vstack(
            [sparse.csr_array([row]) for row, _ in constraints] or [[0 * objective]]
        ),
        b_ub=[most for _, most in constraints] or [0],
        A_eq=sparse.block_diag(flows),
        b_eq=np.concatenate([m.start for m in models]),
        method="highs-ipm",
        options={"presolve": False},
    )
    assert result.success, result.message
    return -result.fun


def joined(models, name):
    """One of the models' (k, n) arrays, as a row over the joint variables."""
    return np.concatenate([getattr(model, name).ravel() for model in models])


def best_value(model, budget):
    return linear_program([model], model.value.ravel(), [(model.cost.ravel(), budget)])
