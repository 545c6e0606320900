"""How good the plans are, and how true their promises, in worlds whose truth is known."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from adcarry.tasks.simulation.logs import write_log
from adcarry.tasks.simulation.worlds import WORLDS, make_world
from tests.benchmarks.measuring import report
from tests.truth import Judge, planned_tables

KEYWORDS, JOURNEYS = 1000, 20_000
# The smoothing was developed on seeds below 1000.
SEEDS = range(1000, 1020)
KEEP_ASSUMPTIONS = list(WORLDS)[:6]


def trial(name, seed, journeys=JOURNEYS, held_out=0.0, rivals=True, validation=False):
    world = make_world(WORLDS[name], KEYWORDS, seed=seed)
    judge = Judge(world, journeys)
    with TemporaryDirectory() as folder:
        log = Path(folder) / "clicks.parquet"
        write_log(world, log, journeys, held_out, seed)
        tables = planned_tables(log, validation=validation)
        keywords, campaign = tables["keywords"], tables["campaigns"].iloc[0]
        row = {"world": name, "default": judge.share(judge.planned(keywords))}
        if rivals:
            row |= {
                "today": judge.share(judge.today),
                "last-click": judge.share(judge.last_click(keywords)),
                "paper": judge.share(
                    judge.planned(planned_tables(log, estimator="paper")["keywords"])
                ),
                "plain": judge.share(judge.planned(planned_tables(log, smoothing=0)["keywords"])),
            }
    if validation:
        profit = judge.profit(judge.planned(keywords))
        gain = profit - judge.profit(judge.today)
        row |= {
            "true profit": profit,
            "model profit": campaign["planned_value"] - campaign["planned_spend"],
            "holdout profit": campaign["holdout_profit"],
            "covers profit": campaign["holdout_profit_low"]
            <= profit
            <= campaign["holdout_profit_high"],
            "covers gain": campaign["holdout_gain_over_today_low"]
            <= gain
            <= campaign["holdout_gain_over_today_high"],
        }
    return row


def trials(pool, worlds, seeds, **options):
    cases = [(world, seed) for world in worlds for seed in seeds]
    return pd.DataFrame(pool.map(partial(trial, **options), *zip(*cases, strict=True)))


def shares(found):
    table = found.groupby("world", sort=False)[
        ["today", "last-click", "paper", "plain", "default"]
    ].mean()
    table["loss removed"] = (table["default"] - table["plain"]) / (1 - table["plain"])
    print(table.to_string(float_format="{:.1%}".format), flush=True)
    return table


def main():
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        print(
            f"Share of attainable profit: {KEYWORDS:,} keywords, {JOURNEYS:,} journeys, {len(SEEDS)} seeds"
        )
        kept = trials(pool, KEEP_ASSUMPTIONS, SEEDS, validation=True)
        shares(pd.concat([kept, trials(pool, list(WORLDS)[6:], SEEDS)]))
        plain, default = kept["plain"].mean(), kept["default"].mean()
        report(
            "loss of plain counts that the default removes",
            (default - plain) / (1 - plain),
            at_least=0.5,
        )
        error = kept["holdout profit"].mean() / kept["true profit"].mean() - 1
        promised = kept["model profit"].mean() / kept["true profit"].mean() - 1
        report(
            "holdout profit off the truth by",
            abs(error),
            at_most=0.05,
            detail=f"{error:+.1%}; the model's {promised:+.1%}",
        )
        for figure in ("profit", "gain"):
            covered = kept[f"covers {figure}"].mean()
            report(
                f"intervals that cover the true {figure}",
                covered,
                at_least=0.8,
                at_most=0.97,
                detail=f"{len(kept)} campaigns",
            )

        print("\nA hundred times the data, 2 seeds")
        large = shares(trials(pool, KEEP_ASSUMPTIONS, SEEDS[:2], journeys=100 * JOURNEYS))
        report(
            "default over plain counts", large["default"].mean() / large["plain"].mean(), at_least=1
        )

        print("\nWhere the gap rule is wrong, with 10% of visits held out")
        for world in ("late-effects", "prompt-anyway"):
            without, held = (
                trials(pool, [world], SEEDS, held_out=share, rivals=False)["default"].mean()
                for share in (0, 0.1)
            )
            report(
                f"{world}: held out over not",
                held / without,
                at_least=1,
                detail=f"{held:.1%} against {without:.1%}",
            )
