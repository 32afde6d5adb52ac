"""One run, from an input in any form to its record. The command line and the API share it."""

import os
import signal
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._costs import SMALL_WHOLE
from hyperdom._errors import InputError, option
from hyperdom._metric.distances import MOST_POINTS
from hyperdom._metric.read import as_space
from hyperdom._metric.space import Space
from hyperdom._options import AnyPath, ReadOptions, RunOptions
from hyperdom._run.checkpoint import Checkpoint
from hyperdom._run.progress import show_progress
from hyperdom._run.record import make_record, unread_record
from hyperdom._run.search import GraphSearch, Search
from hyperdom._run.state import RunState
from hyperdom._runtime.atomic import expect_writable, write_json
from hyperdom._runtime.compile_clock import announcing_compilation, on_terminal
from hyperdom._runtime.control import Control, Stopped, one_blas_thread
from hyperdom._runtime.machine import usable_cores
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.bounds import Bounds, OtherSplit
from hyperdom._solvers.registry import DEFAULT, Method

_PLAIN = RunOptions()
_ROOM_TO_READ = "Every run first reads the input, and needs a limit that leaves room for that."


class Outcome(NamedTuple):
    record: dict[str, Any]  # or a shard's part
    signals: list[int]  # those that came during the run
    unsaved: InputError | None = None  # not raised, so that the result can still be shown


def solve(
    graph: Any, reading: ReadOptions, method: Method, options: RunOptions, stop_on: Sequence[int]
) -> Outcome:
    expect_own_files(graph, options)
    search = new_search(method, reading, options)
    memory_bytes = None if options.memory_limit is None else options.memory_limit * 1e9
    control = Control(int(options.threads or usable_cores()), options.time_limit, memory_bytes)
    state = RunState(search, control, search.bounds)
    time_limit = options.total_time_limit if options.time_limit is None else options.time_limit
    attending = _Attending(state, options.progress, stop_on)
    signals = attending.signals

    def limit_total() -> None:
        if options.total_time_limit is not None:
            control.stop_at = min(control.stop_at, options.total_time_limit)

    with attending, one_blas_thread(reading.is_real):
        limit_total()
        try:
            with pacing(control):
                with control.phase("read"):
                    space = attending.read(graph, reading, 0 if options.in_batches else MOST_POINTS)
                if options.largest_block:
                    with control.phase("blocks"):
                        space = space.largest_block()
                search.prepare(space, control)
                _expect_provable(space, options)
                checksum = space.checksum
        except Stopped as stop:
            notes = _notes_on_unread(str(stop), options)
            record = unread_record(search, state, time_limit, str(stop), notes)
            return saved(record, options.output, signals)
        state.rounding = space.rounding

        checkpoint = None
        if options.checkpoint:
            path = Path(options.checkpoint)
            checkpoint = Checkpoint(path, checksum, search.problem, state, search.revisions)
            checkpoint.resume(space.other, partial(search.may_have_missed, space=space))
            search.check_resumed(space)
            limit_total()  # again, now that the earlier runs count
            _note_if_out_of_time(state, control, options.time_limit)

        def on_check() -> None:
            attending.begin()
            search.on_check()
            stop_if_close_enough(state.bounds, options)
            if checkpoint:
                checkpoint.save_if_due()

        control.watch(on_check)
        answer = _run(search, space, state)
        control.watch(attending.begin)
        if checkpoint:
            checkpoint.save()
            state.bounds.notes += checkpoint.notes
        record = make_record(space, search, answer, state, time_limit)
        outcome = saved(search.saved_form(record, space, answer), options.output, signals)
        return _certified(outcome, space, options.certificate, control)


class _Attending:
    """The progress line and the signals' handlers, which end with the run.

    They would be most of the time of a small graph in memory, so they wait for its first check.
    """

    def __init__(self, state: RunState, progress: bool | None, stop_on: Sequence[int]) -> None:
        self._state, self._progress, self._stop_on = state, progress, stop_on
        self._ends: list[Callable[[], None]] = [state.solver.close]
        self.signals: list[int] = []

    def __enter__(self) -> None:
        announcing_compilation.is_due = self._progress is not False

    def __exit__(self, *_: object) -> None:
        announcing_compilation.is_due = False
        for end in reversed(self._ends):
            end()

    def read(self, graph: Any, reading: ReadOptions, most_points: int) -> Space:
        self._state.control.watch(self._show)
        if is_path := _is_path(graph):
            self._show()
        space = as_space(graph, reading, most_points)
        algorithm = self._state.solver.problem["algorithm"]
        if is_path or len(space.ids) > SMALL_WHOLE or algorithm != DEFAULT:
            self.begin()
        return space

    def begin(self) -> None:
        self._show()
        if self._stop_on:
            stop = partial(self._state.control.request_stop, "interrupt")
            self._ends.append(stop_on_signals(self._stop_on, stop, self.signals))
            self._stop_on = ()

    def _show(self) -> None:
        if self._progress or (self._progress is None and on_terminal()):
            self._ends.append(show_progress(self._state))
        self._progress = False


def _expect_provable(space: Space, options: RunOptions) -> None:
    if options.certificate:
        from hyperdom._run.certificate import expect_in_reach

        expect_in_reach(space)


def _certified(outcome: Outcome, space: Space, path: AnyPath | None, control: Control) -> Outcome:
    """The result is saved by now, so a failure here loses nothing."""
    try:
        if path:
            from hyperdom._run.certificate import write_certificate

            write_certificate(Path(path), space, outcome.record, control)
    except InputError as error:
        return outcome._replace(unsaved=outcome.unsaved or error)
    return outcome


def _run(search: Search[Any], space: Space, state: RunState) -> Answer:
    try:
        return search.run(space, state.control)
    except OtherSplit:
        state.keep_only_lower_bound(f"shard {search.problem['shard']}")
        return search.run(space, state.control)


def _note_if_out_of_time(state: RunState, control: Control, limit: float | None) -> None:
    goes_on = state.resumed and not state.bounds.closed
    if goes_on and limit is not None and control.own_seconds >= limit:
        state.bounds.notes.append(f"No time was left to search. {_ROOM_TO_READ}")


def new_search(method: Method, reading: ReadOptions, options: RunOptions) -> Search[Any]:
    """The one for the kind of space that `reading` gives. Late imports keep the start quick."""
    if options.shard:
        from hyperdom._run.shard_search import ShardSearch

        return ShardSearch(new_search(method, reading, replace(options, shard=None)), options)
    if options.through is not None:
        from hyperdom._run.through import ThroughSearch

        return ThroughSearch(new_search(method, reading, _PLAIN), reading, options.through)
    if options.in_batches:
        from hyperdom._run.batches import BatchSearch

        return BatchSearch(method, reading, options)
    if reading.is_real:
        from hyperdom._run.real_search import PointSearch, WeightedSearch

        if reading.metric is None:
            return WeightedSearch(method, reading, "weight")
        return PointSearch(method, reading, "metric")
    return GraphSearch(method)


def saved(record: dict[str, Any], output: AnyPath | None, signals: list[int]) -> Outcome:
    try:
        if output:
            write_json(Path(output), record)
    except InputError as error:
        return Outcome(record, signals, error)
    return Outcome(record, signals)


def _notes_on_unread(reason: str, options: RunOptions) -> list[str]:
    """A shard has no part without its graph, so it fails instead."""
    if options.shard and reason == "interrupt":
        raise KeyboardInterrupt
    if options.shard:
        raise InputError(f"the {reason} came before the input was read, so there is no part")
    notes = [f"The {reason} came before the input was read, so nothing is known of it."]
    if options.checkpoint and Path(options.checkpoint).exists():
        notes.append(f"The checkpoint and its bounds are untouched. {_ROOM_TO_READ}")
    return notes


def stop_if_close_enough(bounds: Bounds, options: RunOptions) -> None:
    """Sage's two stopping rules. The bounds are doubled."""
    gap, factor = options.additive_gap, options.approximation_factor
    if gap is not None and 0 < bounds.upper - bounds.lower <= 2 * gap:
        raise Stopped("additive gap")
    if factor and bounds.lower < bounds.upper <= bounds.lower * factor:
        raise Stopped("approximation factor")


def _is_path(graph: Any) -> bool:
    return isinstance(graph, str) or hasattr(graph, "__fspath__")


def expect_own_files(graph: Any, options: RunOptions) -> None:
    """Fail now rather than after the work, and never write over the input."""
    taken = {os.path.realpath(graph): "the graph"} if _is_path(graph) else {}
    for name in ("checkpoint", "output", "certificate"):
        if path := getattr(options, name):
            role = option(name)
            if (other := taken.setdefault(os.path.realpath(path), role)) != role:
                raise InputError(f"{role} needs a file of its own, but this is {other}", path)
            expect_writable(Path(path))


def stop_on_signals(
    numbers: Sequence[int], stop: Callable[[], None], received: list[int]
) -> Callable[[], None]:
    """Turn these signals into a call of `stop`. Returns the function that ends this."""

    def handle(number: int, _: object) -> None:
        received.append(number)
        stop()

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handle) for number in numbers if on_main_thread}
    return restore
