"""Progress on standard error: one line that a terminal redraws, or a line now and then in a log."""

import shutil
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from hyperdom._run.state import RunState, halved
from hyperdom._runtime.notices import ERASE_LINE, announcing_compilation, on_terminal, tell
from hyperdom._wording import bounds_text, share_text

# Seconds before the first line, and between lines.
TERMINAL_PACE = (0.5, 0.2)
LOG_PACE = (10.0, 30.0)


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
        while not done.wait(wait):
            line, wait = _line(state, stage()), interval
            if redraws:
                tell(ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
            else:
                tell(f"hyperdom: {line}\n")

    thread = threading.Thread(target=show if wanted or redraws else None, daemon=True)
    thread.start()
    try:
        with announcing_compilation():
            yield
    finally:
        done.set()
        thread.join()
        tell(ERASE_LINE * redraws)


def _line(state: RunState, stage: str) -> str:
    line = f"{state.control.seconds:,.0f} s  {stage}{state.control.current_phase.replace('_', ' ')}"
    if step := state.control.current_step:
        line += f": {step}"
    if state.history:  # there are no bounds while the graph is being read
        lower, upper, shard = state.bounds.lower / 2, halved(state.bounds.upper), state.bounds.shard
        if shard.is_split and upper is not None:
            line = f"{share_text(shard.index + 1, shard.count, upper)}  {line}"
            upper = None
        line = f"{bounds_text(lower, upper)}  {line}"
    return line
