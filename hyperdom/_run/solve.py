"""One run, from an input in any form to its record. The command line and the API share it."""

import math
import os
import signal
import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

from hyperdom._costs import SMALL_WHOLE
from hyperdom._errors import InputError, option
from hyperdom._metric.distances import MOST_POINTS
from hyperdom._metric.read import as_space
from hyperdom._metric.space import Space
from hyperdom._options import AnyPath, ReadOptions, RunOptions
from hyperdom._run.checkpoint import Checkpoint
from hyperdom._run.progress import show_progress
from hyperdom._run.real_search import PointSearch, WeightedSearch
from hyperdom._run.record import make_record, unread_record
from hyperdom._run.search import GraphSearch, Search
from hyperdom._run.share import Share, split
from hyperdom._run.state import RunState
from hyperdom._run.through import ThroughSearch
from hyperdom._runtime.atomic import expect_writable, write_json
from hyperdom._runtime.compile_clock import announcing_compilation, on_terminal
from hyperdom._runtime.control import Control, Stopped, one_blas_thread
from hyperdom._runtime.machine import usable_cores
from hyperdom._runtime.pacing import pacing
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
    if options.shard:
        split(search, *options.shard)
    with _Run(search, options, stop_on) as run, one_blas_thread(reading.is_real):
        try:
            space = run.read(graph, reading)
        except Stopped as stop:
            record = unread_record(run, str(stop), _notes_on_unread(str(stop), options))
            return saved(record, options.output, run.signals)
        checkpoint = run.resume(Path(options.checkpoint), space) if options.checkpoint else None
        outcome = saved(run.search(space, checkpoint), options.output, run.signals)
        if options.certificate:
            from hyperdom._run.certificate import write_certificate

            try:
                write_certificate(Path(options.certificate), space, outcome.record, run.control)
            except InputError as error:  # The result is saved by now, so this loses nothing.
                return outcome._replace(unsaved=outcome.unsaved or error)
        return outcome


class _Run(RunState):
    """Its progress line and its signals' handlers end with its context.

    They would be most of the time of a small graph in memory, so they wait for its first check.
    """

    def __init__(self, search: Search[Any], options: RunOptions, stop_on: Sequence[int]) -> None:
        limit, total = options.time_limit, options.total_time_limit
        memory_bytes = None if options.memory_limit is None else options.memory_limit * 1e9
        control = Control(int(options.threads or usable_cores()), limit, memory_bytes)
        super().__init__(search, control, search.bounds)
        self.time_limit = total if limit is None else limit
        self._total_limit = math.inf if total is None else total
        control.stop_at = min(control.stop_at, self._total_limit)
        self._options, self._progress, self._stop_on = options, options.progress, stop_on
        self._ends: list[Callable[[], None]] = []
        self.signals: list[int] = []

    def __enter__(self) -> Self:
        announcing_compilation.is_due = self._progress is not False
        return self

    def __exit__(self, *_: object) -> None:
        announcing_compilation.is_due = False
        for end in reversed(self._ends):
            end()

    def read(self, graph: Any, reading: ReadOptions) -> Space:
        search, control, options = self.solver, self.control, self._options
        with pacing(control):
            with control.phase("read"):
                control.watch(self._show)
                if is_path := _is_path(graph):
                    self._show()
                space = as_space(graph, reading, 0 if options.in_batches else MOST_POINTS)
                is_default = search.problem["algorithm"] == DEFAULT
                if is_path or len(space.ids) > SMALL_WHOLE or not is_default:
                    self._attend()
            if options.largest_block:
                with control.phase("blocks"):
                    space = space.largest_block()
            search.prepare(space, control)
            if options.certificate:
                from hyperdom._run.certificate import expect_in_reach

                expect_in_reach(space)
            _ = space.checksum  # It is computed here, where the limits hold for it.
            return space

    def resume(self, path: Path, space: Space) -> Checkpoint:
        search, control, limit = self.solver, self.control, self._options.time_limit
        checkpoint = Checkpoint(path, space.checksum, search.problem, self, search.revisions)
        checkpoint.resume(space.other, partial(search.may_have_missed, space=space))
        search.check_resumed(space)
        control.stop_at = min(control.stop_at, self._total_limit)  # The earlier runs now count.
        goes_on = self.resumed and not self.bounds.closed
        if goes_on and limit is not None and control.own_seconds >= limit:
            self.bounds.notes.append(f"No time was left to search. {_ROOM_TO_READ}")
        return checkpoint

    def search(self, space: Space, checkpoint: Checkpoint | None) -> dict[str, Any]:
        """The record, or a shard's part."""
        search, control, options, share = self.solver, self.control, self._options, None
        self.rounding = space.rounding
        if options.shard and options.output:
            share = Share(search, space, options.output)
            self._ends.append(share.leave)
            share.exchange_if_due()

        def on_check() -> None:
            self._attend()
            if share:
                share.exchange_if_due()
            stop_if_close_enough(self.bounds, options)
            if checkpoint:
                checkpoint.save_if_due()

        control.watch(on_check)
        try:
            answer = search.run(space, control)
        except OtherSplit:
            self.keep_only_lower_bound(f"shard {search.problem['shard']}")
            answer = search.run(space, control)
        control.watch(self._attend)
        if checkpoint:
            checkpoint.save()
            self.bounds.notes += checkpoint.notes
        record = make_record(space, answer, self)
        return share.part(record, answer) if share else record

    def _attend(self) -> None:
        self._show()
        if self._stop_on:
            stop = partial(self.control.request_stop, "interrupt")
            self._ends.append(stop_on_signals(self._stop_on, stop, self.signals))
            self._stop_on = ()

    def _show(self) -> None:
        if self._progress or (self._progress is None and on_terminal()):
            self._ends.append(show_progress(self))
        self._progress = False


def new_search(method: Method, reading: ReadOptions, options: RunOptions) -> Search[Any]:
    """The one for the kind of space that `reading` gives."""
    if options.through is not None:
        return ThroughSearch(new_search(method, reading, _PLAIN), reading, options.through)
    if options.in_batches:
        from hyperdom._run.batches import BatchSearch  # A graph's run need not import points.

        return BatchSearch(method, reading, options)
    if reading.metric is not None:
        return PointSearch(method, reading, "metric")
    return WeightedSearch(method, reading, "weight") if reading.is_real else GraphSearch(method)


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
