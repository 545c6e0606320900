"""Running the flow from the command line: quickly, quietly and without losing Prefect's records."""

import logging
import os
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from importlib import import_module
from typing import TYPE_CHECKING

from adcarry.tasks.database import database
from adcarry.tasks.errors import PassingFault, RunFailed
from adcarry.tasks.estimation.counting import count_log
from adcarry.tasks.inputs.columns import LOG
from adcarry.tasks.inputs.fields import check_headers
from adcarry.tasks.inputs.log import Request
from adcarry.tasks.inputs.notation import prepare
from adcarry.tasks.results.store import Store
from adcarry.tasks.settings import Settings

if TYPE_CHECKING:
    from adcarry.tasks.results.writing import Published

LARGEST_READ_AHEAD_BYTES = 8 << 20
LONGEST_WAIT_FOR_RECORDS = 60


def check_ahead(settings: Settings) -> None:
    """Refuse bad input before Prefect starts: all of a small log, and the columns of a large one."""
    from adcarry.tasks.estimation.models import check_plannable

    Store(settings.out).check_usable()
    # A passing fault is left to the flow, which tries again.
    with suppress(PassingFault), database(settings.memory_limit) as db:
        request = Request.resolve(settings, datetime.now(UTC))
        if (
            sum(log.size for log in (*request.logs, *request.conversions))
            <= LARGEST_READ_AHEAD_BYTES
        ):
            check_plannable(db, request, count_log(request), settings)
        elif sample := request.logs[0].head(db.scratch):
            prepare(db, settings)
            check_headers(db, sample, LOG, settings)


def run_flow(settings: Settings, *, verbose: bool) -> "Published":
    """Run the flow, on Prefect's temporary server unless PREFECT_API_URL names another."""
    if not verbose:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    import_module("prefect.client.orchestration")
    # The temporary server starts in another process, so the slow imports can overlap it.
    imports = threading.Thread(target=_import_ahead, daemon=True)
    imports.start()
    check_server()
    imports.join()
    from adcarry.flows.optimize import CampaignsFailed, optimize_budgets

    logging.getLogger("adcarry.progress").disabled = verbose
    state = optimize_budgets(settings, return_state=True)
    _wait_for_records(state.state_details.flow_run_id)
    try:
        return state.result()  # type: ignore[no-any-return,unused-ignore]
    except CampaignsFailed as failure:
        return failure.published


def check_server() -> None:
    """Refuse a server that does not answer; with none named, start the temporary one."""
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if client.api_healthcheck():
            raise RunFailed(
                f"No Prefect server answers at {client.api_url.copy_with(userinfo=b'')}. Start it, "
                "or unset PREFECT_API_URL."
            )


def _import_ahead() -> None:
    import_module("adcarry.tasks.quality.suites").load_library()
    import_module("adcarry.tasks.results.writing")


def _wait_for_records(flow_run_id: object) -> None:
    """A temporary server records task runs in the background, and loses those it has not at exit."""
    from prefect import get_client
    from prefect.client.orchestration import ServerType
    from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId, TaskRunFilter
    from prefect.events.worker import EventsWorker

    from adcarry.tasks.stage import started_tasks

    EventsWorker.drain_all()
    ended = TaskRunFilter.model_validate(
        {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}}
    )
    body = {
        "flow_runs": FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id])).model_dump(mode="json"),
        "task_runs": ended.model_dump(mode="json", exclude_unset=True),
    }
    deadline = time.monotonic() + LONGEST_WAIT_FOR_RECORDS
    with get_client(sync_client=True) as client:
        while client.server_type is ServerType.EPHEMERAL and time.monotonic() < deadline:
            if client.request("POST", "/task_runs/count", json=body).json() >= len(started_tasks):
                return
            time.sleep(0.1)
