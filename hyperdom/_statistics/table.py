"""A row for each of many inputs, in their order."""

import csv
import io
import math
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from hyperdom import _costs as costs
from hyperdom._errors import InputError, option
from hyperdom._metric.distances import MOST_POINTS
from hyperdom._metric.read import as_space
from hyperdom._metric.space import Space
from hyperdom._options import ReadOptions, RunOptions, SpreadOptions, TableOptions
from hyperdom._run.batches import measure_member, spread_of
from hyperdom._run.progress import LOG_PACE, TERMINAL_PACE
from hyperdom._run.record import relative
from hyperdom._run.solve import expect_own_files, new_search, stop_if_close_enough, stop_on_signals
from hyperdom._run.through import ThroughSearch
from hyperdom._runtime.atomic import write_text
from hyperdom._runtime.compile_clock import announcing_compilation, on_terminal
from hyperdom._runtime.control import Control, Stopped, one_blas_thread
from hyperdom._runtime.machine import usable_cores
from hyperdom._runtime.pacing import pacing
from hyperdom._solvers.registry import DEFAULT, Method
from hyperdom._statistics.derived import Neighbourhoods, null_models
from hyperdom._statistics.distribution import distribution_of
from hyperdom._statistics.members import Members
from hyperdom._wording import as_plain_cell, witness_text

Row: TypeAlias = dict[str, Any]
_SIZES = ["name", "nodes", "edges"]
_OF_DELTA = ["delta", "lower", "upper", "diameter", "relative_hyperbolicity", "witness"]
_OF_MEAN = ["mean_delta", "mean_delta_error", "relative_mean_delta"]
_OF_BASE_POINT = ["base_point_delta", "relative_base_point_delta"]
WITH_MEAN = [*_SIZES, *_OF_DELTA, *_OF_MEAN]
NUMBERS = {*_OF_DELTA, *_OF_MEAN, *_OF_BASE_POINT} - {"witness"}
_FOR_ONE_RUN = ("batches", "batch_size", "checkpoint", "total_time_limit", "certificate")
_SUMMED_UP = ["delta", "relative_hyperbolicity", *_OF_MEAN[::2], *_OF_BASE_POINT]


class NullName(str):
    """That of a row which is compared with the last real one."""


class Table:
    def __init__(
        self, reading: ReadOptions, method: Method, running: RunOptions, options: TableOptions
    ) -> None:
        for name in (name for name in _FOR_ONE_RUN if getattr(running, name) is not None):
            raise InputError(f"{option(name)} goes with one input, and not with a table")
        expect_own_files(None, running)
        self.reading, self._method, self._running, self._options = reading, method, running, options
        self._has_base_point = options.base_point or options.through is not None
        extras = _OF_MEAN * options.mean + _OF_BASE_POINT * self._has_base_point
        self.columns = [*_SIZES, *_OF_DELTA, *extras, "stopped", "error", "notes"]
        self.signals: list[int] = []
        self._threads, self._under_way = int(running.threads or usable_cores()), set[Control]()
        self._blank = dict.fromkeys(self.columns)
        self._memory = None if running.memory_limit is None else running.memory_limit * 1e9
        new_search(method, reading, running)  # A fault in the options is no fault of an input.

    def rows(self, members: Members, count: int | None, stop_on: Sequence[int]) -> Iterator[Row]:
        """After a signal, only those of the inputs that were begun."""
        with ExitStack() as stack:
            stack.callback(stop_on_signals(stop_on, self._interrupt, self.signals))
            stack.enter_context(one_blas_thread(self.reading.is_real))
            pool = stack.enter_context(ThreadPoolExecutor(self._threads))
            stack.callback(self._stop)
            rows, wanted = self._in_order(self._with_derived(members), pool), self._running.progress
            if wanted is not False:
                stack.enter_context(announcing_compilation)
            if wanted or (wanted is None and on_terminal()):
                from tqdm import tqdm

                delay, interval = TERMINAL_PACE if on_terminal() else LOG_PACE
                rows = iter(tqdm(rows, "inputs", count, False, delay=delay, mininterval=interval))
            yield from rows

    def save(self, rows: list[Row]) -> None:
        if path := self._running.output:
            lines = (self.columns, *(row.values() for row in rows))
            write_text(Path(path), "".join(map(csv_line, lines)))

    def _stop(self) -> None:
        for control in list(self._under_way):
            control.request_stop("interrupt")

    def _interrupt(self) -> None:
        self._stop()
        if len(self.signals) > 1:  # The caller's iterator may be waiting for something.
            raise KeyboardInterrupt

    def _with_derived(self, members: Members) -> Members:
        """Each input with any null models after it, or else with its balls in its place."""
        count, hops, reading = self._options.null_models, self._options.neighbourhoods, self.reading
        for name, member in members:
            if self._running.output and isinstance(member, Path):
                expect_own_files(member, self._running)
            try:
                if hops is not None:
                    balls = Neighbourhoods(as_space(member, reading), hops, reading.weight).balls()
                    yield from ((f"{name}/{vertex}", ball) for vertex, ball in balls)
                elif count:
                    space = self._read({}, member, Control())
                    models = null_models(space, count, self._running.seed)
                    yield name, space
                    own = ReadOptions(metric=reading.metric, weight=reading.weight)
                    for number, model in enumerate(models, 1):
                        yield NullName(f"{name}/null {number}"), as_space(model, own)
                else:
                    yield name, member
            except InputError as error:
                yield name, error

    def _in_order(self, members: Members, pool: ThreadPoolExecutor) -> Iterator[Row]:
        """A large input has all threads, and those of middling size go side by side.

        A small one is solved at once, since handing it over would take longer.
        """
        waiting: deque[Row | Future[Row]] = deque()
        is_parallel = self._threads > 1 and not (self._memory or callable(self.reading.metric))
        try:
            for name, member in members:
                control = Control(self._threads, self._running.time_limit, self._memory)
                self._under_way.add(control)
                if self.signals:
                    break
                row = self._blank | {"name": name}
                space = self._attempt(row, self._read, member, control)
                size, task = row["nodes"] or 0, (row, space, control, control.seconds)
                while waiting and (size > costs.CELLS_FROM or len(waiting) > 2 * self._threads):
                    yield _finished(waiting.popleft())
                if is_parallel and costs.SMALL_BLOCK < size <= costs.CELLS_FROM:
                    control.threads = 1
                    waiting.append(pool.submit(self._filled, *task))
                else:
                    waiting.append(self._filled(*task))
                while waiting and (isinstance(waiting[0], dict) or waiting[0].done()):
                    yield _finished(waiting.popleft())
        except KeyboardInterrupt:
            self.signals.append(signal.SIGINT)
            self._stop()
        yield from map(_finished, waiting)

    def _attempt(self, row: Row, step: Callable[..., Any], thing: Any, control: Control) -> Any:
        try:
            return step(row, thing, control)
        except InputError as error:
            row["error"] = str(error)
        except (Stopped, MemoryError) as stop:
            row["stopped"] = str(stop) if isinstance(stop, Stopped) else "memory limit"
        return None

    def _read(self, row: Row, member: Any, control: Control) -> Space:
        with pacing(control):
            space = as_space(member, self.reading, MOST_POINTS)
            space = space.largest_block() if self._running.largest_block else space
        row["nodes"], row["edges"] = len(space.ids), space.edges
        return space

    def _filled(self, row: Row, space: Space | None, control: Control, read_by: float) -> Row:
        if space:
            control.stop_at += control.seconds - read_by  # Waiting for a thread does not count.
            self._attempt(row, self._measure, space, control)
        self._under_way.remove(control)
        return row

    def _measure(self, row: Row, space: Space, control: Control) -> None:
        search, through = new_search(self._method, self.reading, self._running), None
        if self._has_base_point:
            point = space.ids[0] if self._options.through is None else self._options.through
            usual = new_search(Method(DEFAULT, {}), self.reading, self._running)
            through = ThroughSearch(usual, self.reading, point)

        def stop_once_close() -> None:
            control.watch(lambda: None)  # The other columns go on after that.
            stop_if_close_enough(search.bounds, self._running)
            control.watch(stop_once_close)

        control.watch(stop_once_close)
        row |= measure_member(space, search, through, control)
        row["upper"] = math.inf if row["upper"] is None else row["upper"]
        row["notes"] = " ".join(dict.fromkeys(space.notes + search.bounds.notes)) or None
        if self._options.mean:
            row |= mean_columns(space, self.reading, self._running.seed, control)
            row["relative_mean_delta"] = relative(row["mean_delta"], row["diameter"])


def mean_columns(space: Space, reading: ReadOptions, seed: int, control: Control) -> Row:
    if len((part := space.connected()[0]).ids) < 4:
        return {}
    spread = distribution_of(part, reading, SpreadOptions(seed=seed), control)
    return {"mean_delta": spread.mean, "mean_delta_error": spread.standard_error}


def _finished(row: Row | Future[Row]) -> Row:
    return row if isinstance(row, dict) else row.result()


def csv_line(cells: Iterable[Any]) -> str:
    texts = (witness_text(cell) if isinstance(cell, list) else cell for cell in cells)
    csv.writer(line := io.StringIO(), lineterminator="\n").writerow(map(as_plain_cell, texts))
    return line.getvalue()


def summary_of(rows: list[Row]) -> dict[str, Any]:
    """The mean and the standard deviation of each measure, over the inputs that are real."""
    groups: list[list[Row]] = []
    for row in rows:
        groups += [] if isinstance(row["name"], NullName) else [[]]
        groups[-1].append(row)
    spreads = {key: spread_of([own[0].get(key) for own in groups]) for key in _SUMMED_UP}
    summary = {key: sum(row[key] is not None for row in rows) for key in ("stopped", "error")}
    nulls = [_beside_nulls(*own) for own in groups if own[1:]]
    known = {key: spread for key, spread in spreads.items() if spread["count"]}
    return {"inputs": len(groups), **summary, **known, "null_models": nulls}


def _beside_nulls(real: Row, *nulls: Row) -> dict[str, Any]:
    """Its rank counts from the largest, and comes after any ties."""
    found = {"name": real["name"]}
    for key in ("delta", "mean_delta"):
        value, others = real[key], [row[key] for row in nulls if row[key] is not None]
        if value is not None and others:
            spread, rank = spread_of(others), 1 + sum(other >= value for other in others)
            z = (value - spread["mean"]) / spread["std"] if np.ptp(others) else None
            found[key] = {"value": value, **spread, "z": z, "rank": rank}
    return found
