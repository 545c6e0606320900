"""The Markov model of users, and what makes one valid."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# The last axis of every array of payoffs or totals.
VALUE, SPEND, CONVERSIONS = range(3)
ROW_SUM_SLACK = 1e-9


class ConvergenceError(RuntimeError):
    """A loop of the solver reached its limit without an answer."""


class Model:
    """How users move between n keywords under k advertising levels.

    Args:
        start: (n,) journeys that begin at each keyword.
        transitions: k matrices (n, n), sparse or dense. The rest of each row ends the journey.
        value: (k, n) expected value of a visit.
        cost: (k, n) expected cost of a visit.
        conversions: (k, n) expected conversions of a visit: counted along, never optimised.

    Raises:
        ValueError: naming the array and the row that cannot be right.
    """

    def __init__(
        self,
        start: ArrayLike,
        transitions: Sequence[Any] | Floats,
        value: ArrayLike,
        cost: ArrayLike,
        conversions: ArrayLike | None = None,
    ) -> None:
        self.start = _amounts("start", start, shape=None)
        self.n_keywords, self.n_levels = len(self.start), len(transitions)
        if not self.n_levels:
            raise ValueError("transitions is empty: give one matrix for each level")
        shape = (self.n_levels, self.n_keywords)
        self.transitions = tuple(
            _probabilities(f"transitions[{level}]", matrix, self.n_keywords)
            for level, matrix in enumerate(transitions)
        )
        self.value = _amounts("value", value, shape)
        self.cost = _amounts("cost", cost, shape)
        self.conversions = _amounts(
            "conversions", np.zeros(shape) if conversions is None else conversions, shape
        )
        # Row level * n + keyword holds what follows that choice.
        self.stacked = sparse.vstack(self.transitions, format="csr")
        self.payoffs = np.stack([self.value, self.cost, self.conversions], axis=-1)
        trapped = np.flatnonzero(trapped_keywords(self.stacked))
        if len(trapped):
            raise ValueError(
                f"transitions, row {trapped[0]}: some policy never lets a journey end from here "
                f"({len(trapped)} such rows); a row on the loop must sum to less than 1"
            )

    def __repr__(self) -> str:
        return f"Model({self.n_keywords} keywords, {self.n_levels} levels)"

    @cached_property
    def by_inflow(self) -> Ints:
        """Keywords, those that most others lead to first."""
        inflow = np.bincount(self.stacked.indices, self.stacked.data, self.n_keywords)
        return np.argsort(-inflow, kind="stable")

    @cached_property
    def start_row(self) -> sparse.csr_array:
        """`start` as a sparse row."""
        return sparse.csr_array(self.start[None, :])


def stacked_rows(levels: Ints) -> Ints:
    """The rows of `Model.stacked` that a deterministic policy picks."""
    return levels * len(levels) + np.arange(len(levels))


def as_policy(levels: Ints, n_levels: int) -> Floats:
    """A deterministic policy as (n, k) probabilities."""
    return np.eye(n_levels)[levels]


def mixed_model(model: Model, policies: Sequence[Floats]) -> Model:
    """The model whose levels are the given (n, k) mixtures of this one's."""
    payoffs = np.stack([mixed_payoffs(model, policy) for policy in policies])
    transitions = [mixed_transitions(model, policy) for policy in policies]
    return Model(model.start, transitions, *np.moveaxis(payoffs, -1, 0))


def mixed_payoffs(model: Model, policy: Floats) -> Floats:
    """(n, 3) payoffs of a visit under a policy."""
    return np.asarray(np.einsum("xa,axm->xm", policy, model.payoffs))


def mixed_transitions(model: Model, policy: Floats) -> sparse.csr_array:
    """(n, n) transitions under a policy."""
    n = model.n_keywords
    keyword, level = np.nonzero(policy)
    bounds = np.searchsorted(keyword, np.arange(n + 1))
    weights = (policy[keyword, level], level * n + keyword, bounds)
    return sparse.csr_array(weights, shape=(n, model.n_levels * n)) @ model.stacked


def trapped_keywords(stacked: sparse.csr_array) -> Flags:
    """Keywords from which some choice of levels keeps a user going for ever."""
    n = stacked.shape[1]
    closed = np.flatnonzero(stacked @ np.ones(n) >= 1 - 1e-12)
    while True:
        trapped = np.zeros(n, dtype=bool)
        trapped[closed % n] = True
        stays = stacked[closed] @ trapped.astype(float) >= 1 - 1e-12 if len(closed) else trapped[:0]
        if stays.all():
            return trapped
        closed = closed[stays]


def _amounts(name: str, given: ArrayLike, shape: tuple[int, int] | None) -> Floats:
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not an array of numbers: {error}") from None
    if shape is None and (array.ndim != 1 or not array.size):
        raise ValueError(f"{name} has shape {array.shape}; it needs one number for each keyword")
    if shape is not None and array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}; it needs (levels, keywords) = {shape}")
    bad = np.argwhere(~np.isfinite(array) | (array < 0))
    if len(bad):
        place = ", keyword ".join(map(str, bad[0]))
        raise ValueError(f"{name}, row {place}: {array[tuple(bad[0])]} is negative or not finite")
    array.flags.writeable = False
    return array


def _probabilities(name: str, given: Any, n: int) -> sparse.csr_array:
    try:
        source = given if sparse.issparse(given) else np.asarray(given, dtype=float)
        matrix = sparse.csr_array(source, dtype=float, copy=True)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} is not a matrix of numbers: {error}") from None
    if matrix.shape != (n, n):
        raise ValueError(f"{name} has shape {matrix.shape}; start has {n} keywords")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    bad = np.flatnonzero(~np.isfinite(matrix.data) | (matrix.data < 0))
    if len(bad):
        row = np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        raise ValueError(f"{name}, row {row}: {matrix.data[bad[0]]} is not a probability")
    sums = matrix @ np.ones(n)
    if sums.max() > 1 + ROW_SUM_SLACK:
        raise ValueError(f"{name}, row {sums.argmax()}: sums to {sums.max():.10g}, more than 1")
    # One index type, so that the compiled kernels exist once.
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix
