"""The `hyperdom` command. It imports little, so that `--help` is quick."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence

from hyperdom._cli.parser import new_parser
from hyperdom._errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    # Python's last collection of garbage goes through all of numba, a fifth of a short run's time.
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # not every console has a δ
    options = new_parser().parse_args(arguments)
    try:
        return options.command(options)
    except InputError as error:
        message, status = str(error), 2
    except MemoryError:
        culprit = vars(options).get("file", "the input")
        message, status = f"{culprit}: it is too large for the free memory", 2
    except KeyboardInterrupt:
        message, status = "interrupted before there was a result", 128 + signal.SIGINT
    except BrokenPipeError:  # as in `| head -1`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    print(f"hyperdom: {message}", file=sys.stderr)
    return status
