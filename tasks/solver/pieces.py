"""The whole curve, traced in independent ranges of λ and joined: the paper's §5.3."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from adcarry.tasks.solver.curve import Curve
from adcarry.tasks.solver.greedy import Path, switching_prices, trace
from adcarry.tasks.solver.model import Model
from adcarry.tasks.solver.policies import Vertex, best_vertex, cheapest_vertex, improved, worth

KEYWORDS_A_PIECE = 2500
MOST_PIECES = 32

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def budget_curve(model: Model, mapper: Mapper = map) -> Curve:
    """The best value at every budget, exactly.

    Args:
        model: the model to solve.
        mapper: runs the pieces of a large model: pass an executor's `map` to use its workers.
            The pieces depend on the model alone, so the curve is the same however they run.
    """
    ranges = price_ranges(model, min(model.n_keywords // KEYWORDS_A_PIECE, MOST_PIECES))
    # Low prices take the longest, so they go first and the workers finish together.
    pieces = list(mapper(partial(trace_piece, model), ranges[::-1]))[::-1]
    return Curve(model, join(model, ranges, pieces))


def price_ranges(model: Model, count: int) -> list[tuple[float, float]]:
    """Up to `count` ranges (high, low) that cover λ, with about as many switches in each."""
    cuts: list[float] = []
    if count > 1:
        vertex = cheapest_vertex(model)
        # The prices at λ = ∞ miss the carryover; those at their median are a better guide.
        middle = float(np.median(np.maximum(switching_prices(vertex), 0)))
        guess = Vertex.at(model, improved(vertex, worth(middle)), vertex, tolerance=1e-3)
        gain, cost, _ = np.moveaxis(guess.advantages, -1, 0)
        prices = gain[gain * cost > 0] / cost[gain * cost > 0]
        if len(prices):
            # Nudged, so that a cut does not fall on a tie.
            cuts = list(
                np.unique(np.quantile(prices, np.arange(1, count) / count)) * (1 + 1e-5 * np.pi)
            )
    return list(pairwise([np.inf, *reversed(cuts), 0.0]))


def trace_piece(model: Model, prices: tuple[float, float]) -> Path:
    """The optimal path over one range of λ, found without knowing the others."""
    high, low = prices
    vertex = cheapest_vertex(model)
    return trace(vertex if high == np.inf else best_vertex(vertex, worth(high)), low)


def join(model: Model, ranges: list[tuple[float, float]], pieces: Iterable[Path]) -> Path:
    """One path from pieces in order."""
    first, *rest = pieces
    joined = [first]
    for (_, low), piece in zip(ranges[1:], rest, strict=True):
        reached = joined[-1].levels_after(len(joined[-1].records))
        # Where a tie was broken differently the two do not meet, and this one is traced again.
        meets = np.array_equal(reached, piece.levels)
        joined.append(piece if meets else trace(Vertex.at(model, reached), low))
    return Path(first.levels, first.totals, np.concatenate([piece.records for piece in joined]))
