"""Progress on standard error: one line that a terminal redraws, or a line now and then in a log."""

import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from functools import partial

from hyperdom._run.gap_hint import gap_hint
from hyperdom._run.state import RunState, halved
from hyperdom._runtime.control import Progress
from hyperdom._runtime.notices import ERASE_LINE, announcing_compilation, on_terminal, tell
from hyperdom._wording import bounds_text, share_text

# Seconds before the first line, and between lines.
TERMINAL_PACE = (0.5, 0.2)
LOG_PACE = (10.0, 30.0)

_HINT_SECONDS = 300  # A new hint waits this long after the last.


@contextmanager
def showing_progress(
    state: RunState, stage: Callable[[], str], wanted: bool | None
) -> Iterator[None]:
    """None shows it on a terminal only, and says everywhere that a first run compiles."""
    if wanted is False:
        yield
        return
    redraws, done = on_terminal(), threading.Event()

    def show() -> None:
        wait, interval = TERMINAL_PACE if redraws else LOG_PACE
        hinted, hint_from = None, 0.0
        while not done.wait(wait):
            line, wait = _line(state, stage(), redraws), interval
            if state.control.seconds >= hint_from and (hint := gap_hint(state)) not in (
                None,
                hinted,
            ):
                hinted, hint_from = hint, state.control.seconds + _HINT_SECONDS
                tell(f"{ERASE_LINE * redraws}hyperdom: {hint}\n")
            if redraws:
                tell(ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
            else:
                tell(f"hyperdom: {line}\n")

    # The context says how the hint spells an option.
    target = partial(copy_context().run, show) if wanted or redraws else None
    thread = threading.Thread(target=target, daemon=True)
    thread.start()
    try:
        with announcing_compilation():
            yield
    finally:
        done.set()
        thread.join()
        tell(ERASE_LINE * redraws)


def _line(state: RunState, stage: str, has_bar: bool = False) -> str:
    line = f"{state.control.seconds:,.0f} s  {stage}{state.control.current_phase.replace('_', ' ')}"
    line += _step_text(state.control.progress, has_bar)
    if state.history:  # there are no bounds while the graph is being read
        lower, upper, shard = state.bounds.lower / 2, halved(state.bounds.upper), state.bounds.shard
        if shard.is_split and upper is not None:
            line = f"{share_text(shard.index + 1, shard.count, upper)}  {line}"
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
