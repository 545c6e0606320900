"""Timing, peak memory, and a line for each figure against its target."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

missed = []


def report(what, figure, *, at_least=None, at_most=None, detail=""):
    is_met = (at_least is None or figure >= at_least) and (at_most is None or figure <= at_most)
    target = " ".join(
        f"{sign} {bound:g}"
        for sign, bound in ((">=", at_least), ("<=", at_most))
        if bound is not None
    )
    verdict = f"{target} {'met' if is_met else 'MISSED'}" if target else ""
    print(f"  {what:<58}{figure:>9.3f}  {verdict:<20} {detail}", flush=True)
    if not is_met:
        missed.append(what)


def fastest(*works, rounds=3):
    """Each one's best time and its result. They take turns, so that a busy spell hits them alike."""
    times, results = [[] for _ in works], [None] * len(works)
    for _ in range(rounds):
        for place, work in enumerate(works):
            started = time.perf_counter()
            results[place] = work()
            times[place].append(time.perf_counter() - started)
    return list(map(min, times)), results


def peak_gigabytes(work):
    """The peak memory of a new process that does the work."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as process:
        return process.submit(_peak, work).result()


def _peak(work):
    work()
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
