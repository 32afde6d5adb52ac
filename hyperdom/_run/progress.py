"""Progress on standard error: one line that a terminal redraws, or a line now and then in a log.

A hint tells the user when the rest of a search can change little.
"""

import math
import shutil
import threading
from collections.abc import Callable
from contextvars import copy_context

from hyperdom._errors import option
from hyperdom._run.state import RunState, halved
from hyperdom._runtime.compile_clock import ERASE_LINE, on_terminal, tell
from hyperdom._runtime.control import Progress
from hyperdom._wording import bounds_text, number_text

# Seconds before the first line, and between lines.
TERMINAL_PACE = (0.5, 0.2)
LOG_PACE = (10.0, 30.0)

_HINT_SECONDS = 300  # A new hint waits this long after the last.

_LONG_SECONDS = 60
_SMALL_GAIN = 1 / 3  # as a share of the lower bound
_LEAST_SECONDS = 5  # A shorter run gets no advice.


def show_progress(state: RunState) -> Callable[[], None]:
    """Returns the function that ends it."""
    redraws, done = on_terminal(), threading.Event()

    def show() -> None:
        wait, interval = TERMINAL_PACE if redraws else LOG_PACE
        hinted, hint_from, wait = None, 0.0, wait - state.control.own_seconds
        while not done.wait(wait):
            line, wait = _line(state, state.solver.stage(), redraws), interval
            hint = gap_hint(state) if state.control.seconds >= hint_from else None
            if hint and hint != hinted:
                hinted, hint_from = hint, state.control.seconds + _HINT_SECONDS
                tell(f"{ERASE_LINE * redraws}hyperdom: {hint}\n")
            if redraws:
                tell(ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
            else:
                tell(f"hyperdom: {line}\n")

    def end() -> None:
        done.set()
        thread.join()
        tell(ERASE_LINE * redraws)

    # The context says how the hint spells an option.
    thread = threading.Thread(target=copy_context().run, args=[show], daemon=True)
    thread.start()
    return end


def _line(state: RunState, stage: str, has_bar: bool = False) -> str:
    line = f"{state.control.seconds:,.0f} s  {stage}{state.control.current_phase.replace('_', ' ')}"
    line += _step_text(state.control.progress, has_bar)
    if state.history:  # there are no bounds while the graph is being read
        lower, upper, shard = state.bounds.lower / 2, halved(state.bounds.upper), state.bounds.shard
        if shard.is_split and upper is not None:
            line = f"share {shard.index + 1}/{shard.count} ≤ {number_text(upper)}  {line}"
            upper = None
        line = f"{bounds_text(lower, upper)}  {line}"
    return line


def _step_text(progress: Progress, has_bar: bool) -> str:
    from tqdm import tqdm  # A short run shows no line, and so need not import it.

    if progress.share is None:
        return f": {progress.step}" * bool(progress.step)
    form = ": {desc}" + " |{bar:10}|" * has_bar + " {percentage:.0f}%"
    form += ", {remaining} left of it" * (progress.seconds_left is not None)
    seconds, start = progress.seconds - progress.first_seconds, progress.first_share
    return tqdm.format_meter(
        progress.share, 1, seconds, prefix=progress.step, bar_format=form, initial=start
    )


def gap_hint(state: RunState) -> str | None:
    """For a run that is under way."""
    if not (gap := _gap(state)) or state.control.seconds < _LEAST_SECONDS:
        return None
    if note := rounding_note(state):
        return note
    unchanged = state.control.seconds - state.history[-1][0]
    if (state.control.progress.seconds_left or unchanged) < _LONG_SECONDS:
        return None
    is_one_step = isinstance(state.bounds.lower, int) and gap == 0.5
    if is_one_step or gap <= _SMALL_GAIN * state.bounds.lower / 2:
        return f"The rest may take long, and can add at most {number_text(gap)}. {_advice(gap)}"
    return None


def rounding_note(state: RunState) -> str | None:
    if 0 < (gap := _gap(state)) <= state.rounding:
        return (
            "The gap between the bounds is within the input's rounding, which can move δ by "
            f"{state.rounding:.2g}. {_advice(gap)}"
        )
    return None


def _gap(state: RunState) -> float:
    """Between the bounds on δ. It is 0 if there are none, as in a shard."""
    bounds = state.bounds
    if not state.history or state.history[-1][2] is None or bounds.shard.is_split:
        return 0
    return max(0, bounds.upper - bounds.lower) / 2


def _advice(gap: float) -> str:
    if gap % 0.5:  # rounded up to two digits
        unit = 10.0 ** max(-300, math.floor(math.log10(gap)) - 1)
        gap = (gap // unit + 1) * unit
    return f"With {option('additive_gap', float(number_text(gap)))}, the run would end here."
