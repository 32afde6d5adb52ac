"""Lines on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hyperdom._runtime.compile_clock import on_first_compile

ERASE_LINE = "\r\x1b[K"


@contextmanager
def announcing_compilation() -> Iterator[None]:
    notice = "hyperdom: compiling the kernels that this graph needs; later runs reuse them\n"
    with on_first_compile(lambda: tell(ERASE_LINE * on_terminal() + notice)):
        yield


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def tell(text: str) -> None:
    with suppress(OSError, ValueError):  # a closed terminal is no reason to lose the run
        print(text, end="", file=sys.stderr, flush=True)
