"""Stage 1: from the click log to a model of each group of campaigns."""

import logging
from datetime import UTC, datetime
from functools import partial
from typing import Any

from prefect import task

from adcarry.tasks.errors import PassingFault
from adcarry.tasks.estimation.counting import count_in_shards, count_log
from adcarry.tasks.estimation.models import Estimate, estimate_models
from adcarry.tasks.inputs.log import Request
from adcarry.tasks.results.store import Store
from adcarry.tasks.settings import Settings
from adcarry.tasks.stage import UNCACHED, say
from adcarry.tasks.workers import Workers


def _may_pass(_task: Any, _run: Any, state: Any) -> bool:
    return isinstance(state.data, PassingFault)


@task(
    task_run_name="1 estimate",
    retries=3,
    retry_delay_seconds=[2, 10, 30],
    retry_condition_fn=_may_pass,
    **UNCACHED,
)
def estimate(settings: Settings, workers: Workers) -> Estimate:
    Store(settings.out).check_usable()
    request = Request.resolve(settings, datetime.now(UTC))
    say(f"1/4 Estimating from {len(request.logs):,} log file(s)")
    if workers.is_cluster:
        counts = count_in_shards(request, workers.size, partial(workers.map, timed=False))
    else:
        counts = count_log(request)
    estimated = estimate_models(request, counts, settings)
    for place, note in enumerate(estimated.notes):
        say(f"    {note}", terminal=place < 3 or place >= len(counts.loaded.notes))
    for warning in estimated.warnings:
        say(warning, logging.WARNING, terminal=False)
    return estimated
