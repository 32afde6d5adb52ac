"""What each subcommand does. Each returns the exit status, and imports only what it needs."""

import json
import signal
from argparse import Namespace
from typing import Any

from hyperdom._options import ReadOptions, SolveOptions, pick
from hyperdom._wording import solve_summary


def solve(options: Namespace) -> int:
    reading, solving = pick(ReadOptions, vars(options)), pick(SolveOptions, vars(options))
    from hyperdom._run.solve import solve

    outcome = solve(options.file, reading, solving, [signal.SIGINT, signal.SIGTERM])
    _show(options, outcome.record, solve_summary(outcome.record))
    if outcome.unsaved:
        raise outcome.unsaved
    # The usual status after a signal, so that a calling script or workflow stops too.
    return 128 + outcome.signals[0] if outcome.signals else 0


def info(options: Namespace) -> int:
    from hyperdom._formats.read import read_graph
    from hyperdom._run.info import describe_graph, info_summary
    from hyperdom._run.progress import announcing_compilation

    with announcing_compilation():
        description = describe_graph(read_graph(options.file, pick(ReadOptions, vars(options))))
    _show(options, description, info_summary(description))
    return 0


def verify(options: Namespace) -> int:
    from hyperdom._formats.read import read_graph
    from hyperdom._run.verify import verify

    labelled = read_graph(options.file, pick(ReadOptions, vars(options)))
    confirmed, text = verify(labelled, options.record)
    print(text)
    return 0 if confirmed else 1


def distribution(options: Namespace) -> int:
    from hyperdom import _api

    keywords = {
        key: getattr(options, key)
        for key in ("samples", "seed", "largest_block", "threads", "plot")
    }
    result = _api.distribution(options.file, **keywords, **vars(pick(ReadOptions, vars(options))))
    _show(options, result.to_dict(), str(result))
    return 0


def _show(options: Namespace, record: dict[str, Any], summary: str) -> None:
    print(json.dumps(record) if options.json else summary, flush=True)
