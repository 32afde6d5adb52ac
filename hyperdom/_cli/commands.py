"""What each subcommand does. Each returns the exit status, and imports only what it needs."""

import json
import math
import signal
import sys
from argparse import Namespace
from typing import TYPE_CHECKING, Any

from hyperdom._options import ReadOptions, RunOptions, SpreadOptions, TableOptions, pick
from hyperdom._solvers.registry import chosen_method
from hyperdom._wording import info_summary, part_summary, solve_summary, table_summary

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
    with announcing_compilation, one_blas_thread(reading.is_real):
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
    from hyperdom._statistics.distribution import measure_distribution

    reading, own = pick(ReadOptions, vars(options)), pick(SpreadOptions, vars(options))
    result = measure_distribution(options.file, reading, own)
    _show(options, result.to_dict(), str(result))
    return 0


def table(options: Namespace) -> int:
    from hyperdom._statistics.members import members_of
    from hyperdom._statistics.table import Table, csv_line, summary_of

    streams, files = not (options.json or options.output), options.files
    # On a terminal, the rows themselves show the progress.
    progress = options.progress and not (streams and sys.stdout.isatty())
    mean = options.mean or bool(options.null_models)
    given = vars(options) | {"progress": progress, "mean": mean}
    running = pick(RunOptions, given | {"through": None})
    own = Table(pick(ReadOptions, given), chosen_method(given), running, pick(TableOptions, given))
    members, rows = members_of(files if files[1:] else files[0], own.reading), []
    sys.stdout.write(csv_line(own.columns) * streams)
    for row in own.rows(members, None, [signal.SIGINT, signal.SIGTERM]):
        rows.append(row)
        if streams:
            print(csv_line(row.values()), end="", flush=True)
    summary = summary_of(rows)
    if options.json:
        listed = [row | {"upper": None} if row["upper"] == math.inf else row for row in rows]
        print(json.dumps({"rows": listed, "summary": summary}, default=str))
    else:
        print(table_summary(summary), file=sys.stderr if streams else sys.stdout)
    own.save(rows)
    return 128 + own.signals[0] if own.signals else 2 * any(row["error"] for row in rows)


def _conclude(options: Namespace, outcome: "Outcome", summary: str) -> int:
    _show(options, outcome.record, summary)
    if outcome.unsaved:
        raise outcome.unsaved
    # The usual status after a signal, so that a calling script or workflow stops too.
    return 128 + outcome.signals[0] if outcome.signals else 0


def _show(options: Namespace, record: dict[str, Any], summary: str) -> None:
    print(json.dumps(record) if options.json else summary, flush=True)
