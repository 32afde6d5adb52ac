"""Progress on standard error: one line that a terminal redraws, or a line now and then in a log."""

import shutil
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hyperdom._run.state import RunState
from hyperdom._runtime.compile_clock import on_first_compile
from hyperdom._wording import half_integer

# Seconds before the first line, and between lines.
TERMINAL_PACE = (0.5, 0.2)
LOG_PACE = (10.0, 30.0)

_ERASE = "\r\x1b[K"


@contextmanager
def showing_progress(state: RunState, wanted: bool | None) -> Iterator[None]:
    """None shows it on a terminal only, and says everywhere that a first run compiles."""
    if wanted is False:
        yield
        return
    on_terminal, done = _on_terminal(), threading.Event()

    def show() -> None:
        wait, interval = TERMINAL_PACE if on_terminal else LOG_PACE
        while not done.wait(wait):
            line, wait = _line(state), interval
            if on_terminal:
                _write(_ERASE + line[: shutil.get_terminal_size().columns - 1])
            else:
                _write(f"hyperdom: {line}\n")

    thread = threading.Thread(target=show if wanted or on_terminal else None, daemon=True)
    thread.start()
    try:
        with announcing_compilation():
            yield
    finally:
        done.set()
        thread.join()
        _write(_ERASE * on_terminal)


@contextmanager
def announcing_compilation() -> Iterator[None]:
    notice = "hyperdom: compiling the kernels that this graph needs; later runs reuse them\n"
    with on_first_compile(lambda: _write(_ERASE * _on_terminal() + notice)):
        yield


def _line(state: RunState) -> str:
    line = f"{state.control.seconds:,.0f} s  {state.control.current_phase.replace('_', ' ')}"
    if state.history:  # there are no bounds while the graph is being read
        lower, upper = (half_integer(bound / 2) for bound in (state.best.lower, state.best.upper))
        line = f"δ in [{lower}, {upper}]  {line}"
    return line


def _on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _write(text: str) -> None:
    with suppress(OSError, ValueError):  # a closed terminal is no reason to lose the run
        print(text, end="", file=sys.stderr, flush=True)
