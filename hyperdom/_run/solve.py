"""One run, from an input in any form to its record. The command line and the API share it."""

import os
import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from hyperdom._errors import InputError, option
from hyperdom._metric.distances import MOST_POINTS
from hyperdom._metric.read import as_space
from hyperdom._metric.space import Space
from hyperdom._options import AnyPath, ReadOptions, RunOptions
from hyperdom._run.checkpoint import Checkpoint
from hyperdom._run.progress import showing_progress
from hyperdom._run.record import make_record, unread_record
from hyperdom._run.search import GraphSearch, Search
from hyperdom._run.state import RunState
from hyperdom._runtime.atomic import expect_writable, write_json
from hyperdom._runtime.control import Control, Stopped, one_blas_thread
from hyperdom._runtime.machine import usable_cores
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.answer import Answer
from hyperdom._solvers.bounds import Bounds, OtherSplit
from hyperdom._solvers.registry import Method

_ROOM_TO_READ = "Every run first reads the input, and needs a limit that leaves room for that."


class Outcome(NamedTuple):
    record: dict[str, Any]  # or a shard's part
    signals: list[int]  # those that came during the run
    unsaved: InputError | None = None  # not raised, so that the result can still be shown


def solve(
    graph: Any, reading: ReadOptions, method: Method, options: RunOptions, stop_on: Sequence[int]
) -> Outcome:
    _expect_own_files(graph, options)
    search = _new_search(method, reading, options)
    memory_bytes = None if options.memory_limit is None else options.memory_limit * 1e9
    control = Control(int(options.threads or usable_cores()), options.time_limit, memory_bytes)
    state = RunState(search, control, search.bounds)
    time_limit = options.total_time_limit if options.time_limit is None else options.time_limit
    signals: list[int] = []

    def limit_total() -> None:
        if options.total_time_limit is not None:
            control.stop_at = min(control.stop_at, options.total_time_limit)

    with ExitStack() as stack:
        stack.enter_context(closing(search))
        stack.enter_context(showing_progress(state, search.stage, options.progress))
        stack.enter_context(one_blas_thread(reading.is_real))
        limit_total()
        try:
            with control.phase("read"), pacing(control):
                space = as_space(graph, reading, 0 if options.in_batches else MOST_POINTS)
            signals = stack.enter_context(_stopping_on(stop_on, control))
            with pacing(control):
                if options.largest_block:
                    with control.phase("blocks"):
                        space = space.largest_block()
                search.prepare(space, control)
                _expect_provable(space, options)
                with control.phase("read"):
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
            search.on_check()
            if reason := _close_enough(state.bounds, options):
                raise Stopped(reason)
            if checkpoint:
                checkpoint.save_if_due()

        with control.watched_by(on_check):
            answer = _run(search, space, state)
        if checkpoint:
            checkpoint.save()
            state.bounds.notes += checkpoint.notes
        record = make_record(space, search, answer, state, time_limit)
        outcome = saved(search.saved_form(record, space, answer), options.output, signals)
        return _certified(outcome, space, options.certificate, control)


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


def _new_search(method: Method, reading: ReadOptions, options: RunOptions) -> Search[Any]:
    """The one for the kind of space that `reading` gives. Late imports keep the start quick."""
    if options.shard:
        from hyperdom._run.shard_search import ShardSearch

        return ShardSearch(_new_search(method, reading, replace(options, shard=None)), options)
    if options.through is not None:
        from hyperdom._run.through import ThroughSearch

        return ThroughSearch(method, reading, options.through)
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


def _close_enough(bounds: Bounds, options: RunOptions) -> str | None:
    """Sage's two stopping rules. The bounds are doubled."""
    if bounds.closed:
        return None
    if options.additive_gap is not None and bounds.upper - bounds.lower <= 2 * options.additive_gap:
        return "additive gap"
    if options.approximation_factor and bounds.upper <= bounds.lower * options.approximation_factor:
        return "approximation factor"
    return None


def _expect_own_files(graph: Any, options: RunOptions) -> None:
    """Fail now rather than after the work, and never write over the input."""
    taken = {os.path.realpath(graph): "the graph"} if isinstance(graph, str | os.PathLike) else {}
    for name in ("checkpoint", "output", "certificate"):
        role = option(name)
        if path := getattr(options, name):
            if (other := taken.setdefault(os.path.realpath(path), role)) != role:
                raise InputError(f"{role} needs a file of its own, but this is {other}", path)
            expect_writable(Path(path))


@contextmanager
def _stopping_on(numbers: Sequence[int], control: Control) -> Iterator[list[int]]:
    """Turn these signals into a request to stop. Yields the list of those received."""
    received: list[int] = []

    def handle(number: int, _: object) -> None:
        received.append(number)
        control.request_stop("interrupt")

    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {number: signal.signal(number, handle) for number in numbers if on_main_thread}
    try:
        yield received
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
