"""Limits on how often a keyword is advertised, met exactly by redefining its levels.

A keyword that must be advertised on between `least` and `most` of its visits can do just what the
mixtures of its extremes can. So the solver is given those extremes as levels, and needs no more.
"""

from dataclasses import dataclass

import numpy as np

from adcarry.tasks.solver.model import Flags, Floats, Ints, as_policy


@dataclass(frozen=True)
class Menu:
    """Each keyword's options: a paid level on a share of its visits, and no ad on the rest."""

    levels: Ints
    """(options, n)"""
    shares: Floats
    """(options, n)"""
    n_levels: int

    @classmethod
    def within(cls, least: Floats, most: Floats, available: Flags) -> "Menu":
        """The extremes for (n,) limits, using only the paid levels that (k, n) `available` marks."""
        paid = np.arange(1, len(available))[:, None]
        # A level that a keyword cannot have repeats its lowest.
        levels = np.where(available[1:], paid, available[1:].argmax(axis=0) + 1)
        lower = levels if least.any() else levels[:1]
        shares = np.vstack([np.tile(least, (len(lower), 1)), np.tile(most, (len(levels), 1))])
        return cls(np.vstack([lower, levels]), shares * available[1:].any(axis=0), len(available))

    def options(self) -> list[Floats]:
        """Each option as an (n, k) policy over the real levels."""
        off = np.eye(self.n_levels)[0]
        return [
            share[:, None] * as_policy(level, self.n_levels) + (1 - share[:, None]) * off
            for level, share in zip(self.levels, self.shares, strict=True)
        ]

    def real_policy(self, policy: Floats) -> Floats:
        """A policy over the options, as one over the real levels."""
        return np.asarray(np.einsum("xo,oxk->xk", policy, np.stack(self.options())))
