"""Simulated shops: how their users really behave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from adcarry.tasks.solver import Model
from adcarry.tasks.solver.model import Floats, Ints

SUCCESSORS = 6
GENERIC, PRODUCT, BRAND = range(3)
# By kind of keyword: generic, product, brand.
CONVERSION_RATE = np.array([0.012, 0.04, 0.12])
ONWARD_RATE = np.array([0.32, 0.22, 0.10])
PULL = np.array([1.0, 4.0, 30.0])
CPC = np.array([1.3, 1.6, 0.8])
ORDER_VALUE = 80.0


@dataclass(frozen=True)
class Traits:
    """What sets a world apart. The last three break the product's assumptions."""

    carryover: float = 1.0
    """Times the usual chance of going on to another keyword."""
    tail: float = 1.0
    """The exponent of Zipf's law for searches: smaller is a longer tail."""
    order_spread: float = 0.4
    """The deviation of log order value within a keyword; between keywords it is half that."""
    late_caused: float = 0.0
    """The share of the steps that ads cause which take over a day."""
    prompt_anyway: float = 0.0
    """The share of the steps that would happen anyway which take under a day."""
    returning_lift: float = 1.0
    """Times the chance to convert, after a journey's first click."""


WORLDS = {
    "standard": Traits(),
    "strong-carryover": Traits(carryover=1.7),
    "no-carryover": Traits(carryover=0.0),
    "long-tail": Traits(tail=0.7),
    "short-tail": Traits(tail=1.3),
    "varied-orders": Traits(order_spread=1.0),
    "late-effects": Traits(late_caused=0.6),
    "prompt-anyway": Traits(prompt_anyway=0.8),
    "memory": Traits(returning_lift=2.5),
}
SHOP = {
    "Running": ["running shoes", "trail shoes", "trainers", "racing flats", "running socks"],
    "Hiking": ["hiking boots", "rucksack", "rain jacket", "trekking poles", "tent"],
    "Yoga": ["yoga mat", "leggings", "yoga block", "bolster", "sports bra"],
    "Cycling": ["bike helmet", "cycling jersey", "bike lights", "panniers", "bib shorts"],
}
BEFORE = ["", "best", "cheap", "women's", "men's", "lightweight", "kids", "waterproof", "blue"]
AFTER = {
    GENERIC: ["", "reviews", "for beginners", "guide", "for winter", "near me", "compared"],
    PRODUCT: ["sale", "online", "in stock", "free delivery", "discount"],
    BRAND: [""],
}


@dataclass(frozen=True)
class World:
    """Keywords by row. Each has an outcome a column: its successors, then the conversion."""

    traits: Traits
    campaigns: NDArray[np.str_]
    keywords: NDArray[np.str_]
    start: Floats
    """The share of journeys that begin at each keyword."""
    successors: Ints
    advertised: Floats
    unadvertised: Floats
    cpc: Floats
    order_value: Floats
    paid_levels: int = 1

    def chances(self) -> Floats:
        """(levels, n, outcomes). Lower bids win more of the effect than they pay of the price."""
        effect = (np.arange(self.paid_levels + 1) / self.paid_levels)[:, None, None] ** 0.5
        return np.asarray(self.unadvertised + effect * (self.advertised - self.unadvertised))

    def costs(self) -> Floats:
        """(levels, n)"""
        return np.outer(np.arange(self.paid_levels + 1) / self.paid_levels, self.cpc)

    def model(self, journeys: float) -> Model:
        """The truth. States 0 to n - 1 are first clicks, and n to 2n - 1 later ones."""
        n, chances = len(self.start), self.chances()
        rows = np.repeat(np.arange(2 * n), self.successors.shape[1])
        targets = n + np.tile(self.successors.ravel(), 2)
        transitions = [
            sparse.csr_array((np.tile(level[:, :-1].ravel(), 2), (rows, targets)), (2 * n, 2 * n))
            for level in chances
        ]
        conversions = np.hstack([chances[..., -1], chances[..., -1] * self.traits.returning_lift])
        start = np.append(journeys * self.start, np.zeros(n))
        value = conversions * np.tile(self.order_value, 2)
        return Model(start, transitions, value, np.tile(self.costs(), 2), conversions)


def make_world(
    traits: Traits, keywords: int, campaigns: int = 1, paid_levels: int = 1, seed: int = 0
) -> World:
    """Independent campaigns of `keywords` each. Of several, the first has its brand terms apart."""
    rng = np.random.default_rng([seed, 0])
    lines = (f"{line} {lap}".removesuffix(" 1") for lap in count(1) for line in SHOP)
    parts = [
        _campaign(rng, traits, keywords, line, brand_apart=campaigns > 1 and place == 0)
        for place, line in enumerate(islice(lines, campaigns))
    ]
    sizes = rng.uniform(1, 3, campaigns)

    def joined(name: str) -> Any:
        return np.concatenate([getattr(part, name) for part in parts])

    alike = ("campaigns", "keywords", "advertised", "unadvertised", "cpc", "order_value")
    return World(
        traits,
        start=joined("start") * np.repeat(sizes / sizes.sum(), keywords),
        successors=np.concatenate([part.successors + i * keywords for i, part in enumerate(parts)]),
        paid_levels=paid_levels,
        **{name: joined(name) for name in alike},
    )


def _campaign(
    rng: np.random.Generator, traits: Traits, n: int, line: str, brand_apart: bool
) -> World:
    def varied(spread: float) -> Floats:
        return rng.lognormal(-(spread**2) / 2, spread, n)

    kinds = rng.choice(3, n, p=[0.72, 0.25, 0.03])
    kinds[: min(n, 4)] = [GENERIC, BRAND, GENERIC, PRODUCT][:n]
    searches = np.arange(1, n + 1) ** -traits.tail
    start = searches * np.where(kinds == BRAND, 0.3, 1)
    pull = searches * PULL[kinds]
    successors = np.column_stack(
        [np.arange(n), rng.choice(n, (n, SUCCESSORS), p=pull / pull.sum())]
    )
    converts = np.minimum(
        CONVERSION_RATE[kinds] * varied(0.5), 0.15 if traits.returning_lift > 1 else 0.3
    )
    goes_on = np.minimum(traits.carryover * ONWARD_RATE[kinds] * varied(0.35), 0.55)
    advertised = np.column_stack(
        [
            np.minimum(0.04 * traits.carryover * varied(0.4), 0.07),
            goes_on[:, None] * rng.dirichlet(np.ones(SUCCESSORS), n),
            converts,
        ]
    )
    # Those who search for the brand would most often have come without the ad.
    usual = np.where(kinds == BRAND, 0.55, 0.25)
    anyway = rng.beta(10 * usual, 10 * (1 - usual))
    is_apart = brand_apart & (kinds == BRAND)
    return World(
        traits,
        np.where(is_apart, "Acme brand", line),
        np.array(_names(SHOP[line.split()[0]], kinds)),
        start / start.sum(),
        successors,
        advertised,
        advertised * anyway[:, None],
        CPC[kinds] * varied(0.6),
        ORDER_VALUE * varied(traits.order_spread / 2),
    )


def _names(products: Sequence[str], kinds: Ints) -> list[str]:
    def supply(kind: int) -> Iterator[str]:
        brand = "acme" if kind == BRAND else ""
        for size in count():
            for before, after, item in product(BEFORE, AFTER[kind], products):
                words = [brand, before, item, after, f"size {size}" if size else ""]
                yield " ".join(filter(None, words))

    supplies = [supply(kind) for kind in AFTER]
    return [next(supplies[kind]) for kind in kinds]
