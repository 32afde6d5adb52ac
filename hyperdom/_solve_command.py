"""`hyperdom solve`: from a file to a run record."""

import json
import signal
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from hyperdom._atomic import write_json
from hyperdom._control import Control
from hyperdom._errors import InputError
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._machine import usable_cores
from hyperdom._record import make_record, summary
from hyperdom._solvers.by_blocks import Solver, compile_kernels, solve_graph


def solve(options: Namespace) -> int:
    """Returns the exit status."""
    solver = _choose_solver(options)
    memory_bytes = None if options.memory_limit is None else options.memory_limit * 1e9
    control = Control(options.threads or usable_cores(), options.time_limit, memory_bytes)
    with control.phase("read"):
        labelled = read_graph(options.file, options.diagonals)
    with control.compiling():
        compile_kernels(solver)
    with _stopping_on_signals(control) as signals:
        if options.largest_block:
            with control.phase("blocks"):
                labelled = largest_block(labelled)
        answer = solve_graph(labelled.graph, solver, control)
        record = make_record(labelled, solver, answer, control)
        print(json.dumps(record) if options.json else summary(record), flush=True)
        if options.output:
            try:
                write_json(options.output, record)
            except OSError as error:
                raise InputError(f"cannot be written: {error.strerror}", options.output) from None
    # The usual status after a signal, so that a calling script or workflow stops too.
    return 128 + signals[0] if signals else 0


def _choose_solver(options: Namespace) -> Solver:
    """Only the chosen one is imported, since each kernel adds to the start-up."""
    by_ratio = options.dom_dist is not None or options.ratio is not None
    if options.algorithm != "domination":
        if by_ratio or options.radii:
            raise InputError("--dom-dist, --ratio and --radii go with --algorithm domination")
        if options.algorithm == "brute":
            from hyperdom._solvers.brute import Brute

            return Brute()
        from hyperdom._solvers.cells.solver import CellSolver

        return CellSolver()
    from hyperdom._solvers.domination.solver import Domination

    if by_ratio and options.radii:
        raise InputError("give either --radii, or --dom-dist and --ratio")
    return Domination(options.radii, options.dom_dist, options.ratio)


@contextmanager
def _stopping_on_signals(control: Control) -> Iterator[list[int]]:
    """Turn Ctrl-C and SIGTERM into a request to stop. Yields the list of signals received."""
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        control.request_stop("interrupt")

    previous = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
