"""What each subcommand does. Each returns the exit status, and imports only what it needs."""

import json
import signal
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from hyperdom._options import ReadOptions, RunOptions, pick
from hyperdom._solvers.registry import chosen_method
from hyperdom._wording import info_summary, part_summary, solve_summary

if TYPE_CHECKING:
    from hyperdom._run.solve import Outcome


def solve(options: Namespace) -> int:
    reading, running = pick(ReadOptions, vars(options)), pick(RunOptions, vars(options))
    method = chosen_method(vars(options))
    from hyperdom._run.solve import solve

    outcome = solve(options.file, reading, method, running, [signal.SIGINT, signal.SIGTERM])
    summary = part_summary if running.shard else solve_summary
    return _conclude(options, outcome, summary(outcome.record))


def merge(options: Namespace) -> int:
    from hyperdom._run.merge import merge

    outcome = merge(options.parts, options.output)
    return _conclude(options, outcome, solve_summary(outcome.record))


def info(options: Namespace) -> int:
    from hyperdom._metric.read import as_space
    from hyperdom._runtime.compile_clock import announcing_compilation
    from hyperdom._runtime.control import Control, one_blas_thread
    from hyperdom._runtime.machine import usable_cores

    reading = pick(ReadOptions, vars(options))
    with announcing_compilation(), one_blas_thread(reading.is_real):
        description = as_space(options.file, reading).describe(Control(usable_cores()))
    _show(options, description, info_summary(description))
    return 0


def verify(options: Namespace) -> int:
    from hyperdom._run.verify import verify

    reading = pick(ReadOptions, vars(options))
    verdict = verify(options.file, reading, options.record, options.certificate, options.threads)
    print(verdict)
    return 0 if verdict else 1


def distribution(options: Namespace) -> int:
    from hyperdom._distribution.counting import measure_distribution

    keywords = {
        key: getattr(options, key)
        for key in ("samples", "seed", "largest_block", "threads", "plot")
    }
    result = measure_distribution(options.file, pick(ReadOptions, vars(options)), **keywords)
    _show(options, result.to_dict(), str(result))
    return 0


def _conclude(options: Namespace, outcome: "Outcome", summary: str) -> int:
    _show(options, outcome.record, summary)
    if outcome.unsaved:
        raise outcome.unsaved
    # The usual status after a signal, so that a calling script or workflow stops too.
    return 128 + outcome.signals[0] if outcome.signals else 0


def _show(options: Namespace, record: dict[str, Any], summary: str) -> None:
    print(json.dumps(record) if options.json else summary, flush=True)
