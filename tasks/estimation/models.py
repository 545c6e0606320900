"""Counts to the account's model, and to the other models that test it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass

import pandas as pd
import pyarrow as pa

from adcarry.tasks import units
from adcarry.tasks.database import Database, database
from adcarry.tasks.errors import InputError, nearest
from adcarry.tasks.estimation.counting import FOLDS, OTHER_GAPS, Counts
from adcarry.tasks.estimation.survey import Census, Group, Survey, survey
from adcarry.tasks.inputs.limits import read_limits
from adcarry.tasks.inputs.log import Request
from adcarry.tasks.settings import Settings

# Steps that agree with the gap rule, which the visits at a level have to outweigh.
DOUBT = 5


@dataclass(frozen=True)
class Sample:
    """A model of the whole account, from some of its users."""

    steps: pd.DataFrame
    """`model_steps.sql`"""
    states: pd.DataFrame
    """`model_states.sql`"""
    user_share: float


@dataclass(frozen=True)
class Estimate:
    """What the first stage hands on. The frames are the SQL files or tables of the same name."""

    request: Request
    census: Census
    groups: list[Group]
    notes: list[str]
    warnings: list[str]
    horizon: float
    """The planned period over the log's."""
    keywords: pd.DataFrame
    """`keyword_facts.sql`"""
    keyword_levels: pd.DataFrame
    campaign_facts: pd.DataFrame
    states: pd.DataFrame
    state_levels: pd.DataFrame
    placements: pd.DataFrame
    rejected_rows: pd.DataFrame
    model: Sample
    plain: Sample
    """Plain counts, which must reproduce the log."""
    training: list[Sample]
    scoring: list[Sample]
    by_gap: dict[str, Sample]


def check_plannable(
    db: Database, request: Request, counts: Counts, settings: Settings
) -> tuple[Survey, pd.DataFrame]:
    """Survey the input and match the limits; refuse input from which no plan can be made."""
    found, log = survey(db, request, counts), request.logs[0].name
    if any(row["cpc"] is None for row in found.keywords):
        raise InputError(
            f"{log}: no click has a cost. Add a cost column (--column cost=HEADER), or give a "
            "keyword report with --costs FILE, or one price for all with --cpc."
        )
    if not found.census.conversions:
        raise InputError(
            f"{log}: no click led to a conversion, so there is nothing to plan for. Give orders "
            "with --conversions FILE, or see --conversion-event and --column converted=HEADER."
        )
    if settings.horizon_days and not found.census.days:
        raise InputError(
            f"{log}: covers no time, so --horizon-days cannot rescale it. Leave it out."
        )
    return found, _limited(db, settings, found)


def estimate_models(request: Request, counts: Counts, settings: Settings) -> Estimate:
    """Every model that the later stages need."""
    settings = settings.with_estimator_defaults()
    with database(settings.memory_limit) as db:
        found, limited = check_plannable(db, request, counts, settings)
        db.provide(limited=limited)
        db.run("estimate/strengths")
        db.run(
            "estimate/states",
            max_keywords=settings.max_keywords,
            smoothing=settings.smoothing,
            paper=settings.estimator == "paper",
        )
        state_levels = db.fetch("state_levels").to_pandas()
        sample = _Sampler(db, has_levels=bool((state_levels["level"] != 1).any()))
        model = sample(settings)
        facts = db.frame("estimate/campaign_facts", gap_seconds=units.seconds(settings.gap))
        if sample.has_levels and settings.estimator != "paper":
            facts = facts.merge(db.frame("estimate/held_out"), how="left")
        plain = settings.model_copy(
            update={"estimator": "incremental", "smoothing": 0.0, "leave_probability": 0.0}
        )
        unsmoothed = settings.model_copy(update={"smoothing": 0.0})
        folds = range(FOLDS if settings.validation else 0)
        by_gap = {
            gap: model
            if units.seconds(gap) == units.seconds(settings.gap)
            else sample(settings.model_copy(update={"gap": gap}))
            for gap in (OTHER_GAPS if settings.validation else ())
        }
        return Estimate(
            request=request,
            census=found.census,
            groups=found.groups,
            notes=found.notes,
            warnings=found.warnings,
            horizon=settings.horizon_days / found.census.days if settings.horizon_days else 1.0,
            keywords=db.frame("estimate/keyword_facts"),
            keyword_levels=db.fetch("keyword_levels").to_pandas(),
            campaign_facts=facts.reindex(
                columns=facts.columns.union(["held_out_steps", "gap_rule_steps"])
            ),
            states=db.fetch("states").to_pandas(),
            state_levels=state_levels,
            placements=db.frame("estimate/placements"),
            rejected_rows=db.frame("estimate/rejected_rows", most=None),
            model=model,
            plain=model if plain == settings else sample(plain),
            training=[
                sample(settings, [other for other in folds if other != fold]) for fold in folds
            ],
            scoring=[sample(unsmoothed, [fold], calibrate=True) for fold in folds],
            by_gap=by_gap,
        )


@dataclass(frozen=True)
class _Sampler:
    db: Database
    has_levels: bool

    def __call__(
        self, settings: Settings, folds: Sequence[int] = range(FOLDS), *, calibrate: bool = False
    ) -> Sample:
        steps = ["smoothed_rates", "smoothed_values"] if settings.smoothing else ["plain_rates"]
        steps = ["tallies", *steps, "incremental"]
        if settings.estimator == "paper":
            steps += ["paper", "rule_levels"]
        else:
            steps += ["observed_levels" if self.has_levels else "rule_levels"]
        for step in steps:
            self.db.run(
                f"estimate/{step}",
                folds=list(folds),
                gap_seconds=units.seconds(settings.gap),
                smoothing=settings.smoothing,
                calibrate=calibrate or bool(settings.smoothing),
                doubt=DOUBT,
            )
        return Sample(
            self.db.frame("estimate/model_steps", leave_probability=settings.leave_probability),
            self.db.frame("estimate/model_states"),
            len(folds) / FOLDS,
        )


def _limited(db: Database, settings: Settings, found: Survey) -> pd.DataFrame:
    """A row a keyword that has limits."""
    limits = read_limits(db, settings)
    rows = [asdict(limit) | {"place": number} for number, limit in enumerate(limits)]
    schema = {"place": pa.int64(), "campaign": pa.string(), "keyword": pa.string()}
    db.provide(limits=pa.Table.from_pylist(rows, pa.schema(schema)))
    by_keyword = {}
    for match in db.rows("estimate/match_limits"):
        limit = limits[match["place"]]
        if match["keyword_id"] is None:
            campaigns = {row["campaign"].lower() for row in found.keywords}
            if limit.campaign and limit.campaign.lower() not in campaigns:
                hint = f"no campaign {limit.campaign!r}; {nearest(limit.campaign, campaigns)}"
            else:
                wanted = {limit.campaign.lower()} if limit.campaign else campaigns
                names = [
                    row["keyword"] for row in found.keywords if row["campaign"].lower() in wanted
                ]
                hint = f"no keyword {limit.keyword!r}; {nearest(limit.keyword, names)}"
            raise InputError(f"{limit.place}: the log has {hint}.")
        if match["unpaid"] and limit.max_share is not None and limit.max_share < 1:
            raise InputError(
                f"{limit.place}: {limit.keyword!r} is unpaid and cannot be cut; see --unpaid."
            )
        by_keyword[match["keyword_id"]] = (match["keyword_id"], limit.min_share, limit.max_share)
    columns = {"keyword_id": "int64", "min_share": "float64", "max_share": "float64"}
    return pd.DataFrame(by_keyword.values(), columns=list(columns)).astype(columns)
