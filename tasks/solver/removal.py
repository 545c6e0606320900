"""Removal effects, as Markov attribution defines them."""

import numpy as np
from scipy.sparse.csgraph import connected_components

from adcarry.tasks.solver.chain import chain_of_policy
from adcarry.tasks.solver.greedy import BLOCK
from adcarry.tasks.solver.model import CONVERSIONS, Floats, Model, mixed_transitions
from adcarry.tasks.solver.policies import onward, visits


def removal_effects(model: Model, policy: Floats) -> Floats:
    """(n,) the share of all conversions lost if journeys ended on reaching each keyword.

    That is the journeys that reach x, times the conversions expected from x on. The journeys are
    x's visits over the visits that each makes there: the diagonal of (I - P)⁻¹.
    """
    steps, chain = mixed_transitions(model, policy), chain_of_policy(model, policy)
    visits_each = 1 / (1 - steps.diagonal())
    _, component = connected_components(steps, connection="strong")
    on_cycles = model.by_inflow[np.bincount(component)[component[model.by_inflow]] > 1]
    for first in range(0, len(on_cycles), BLOCK):
        block = on_cycles[first : first + BLOCK]
        visits_each[block] = 1 + chain.responses(steps[block], block, single=True).diagonal()
    ahead = onward(model, policy)[:, CONVERSIONS]
    lost = visits(model, policy) / visits_each * ahead / (model.start @ ahead or 1)
    return np.asarray(np.clip(lost, 0, 1))
