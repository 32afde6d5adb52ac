"""The error that users see, and how messages name an option."""

import json
import lzma
import shlex
import zipfile
import zlib
from contextlib import ContextDecorator
from contextvars import ContextVar
from typing import Any, Literal, TypeAlias

Spelling: TypeAlias = Literal["flags", "keywords", "config"]

# What reading a stored .npz raises if it is damaged, cut off or encrypted.
DAMAGE = EOFError, OSError, RuntimeError, ValueError, lzma.LZMAError, zipfile.BadZipFile, zlib.error
_SPELLING = ContextVar[Spelling]("spelling", default="flags")


class InputError(ValueError):
    """A fault in a graph, a file or an option.

    Its message is one line: file, place and cause. Where an input can be read in several ways,
    further lines show its first rows, and the options for each way.

    Parameters
    ----------
    cause : str
        What is wrong, and what would settle it.
    file, place : optional
        The file that has the fault, and where in it, such as ``"line 3"``.

    Examples
    --------
    >>> import hyperdom
    >>> try:
    ...     hyperdom.hyperbolicity([(0, 1)], threads=0)
    ... except hyperdom.InputError as error:
    ...     print(error)
    threads must be a whole number, 1 or more, not 0
    """

    def __init__(self, cause: str, file: object = None, place: str | None = None) -> None:
        where = ", ".join(str(part) for part in (file, place) if part is not None)
        message = f"{where}: {cause}" if where else cause
        super().__init__(" ".join(message.splitlines()))


class Setting(ContextDecorator):
    """A context in which a variable has a value. Generators would take a small graph's time."""

    def __init__(self, variable: ContextVar[Any], value: object) -> None:
        self._variable, self._value = variable, value

    def __enter__(self) -> None:
        self._token = self._variable.set(self._value)

    def __exit__(self, *_: object) -> None:
        self._variable.reset(self._token)


def spelled_as(spelling: Spelling) -> Setting:
    return Setting(_SPELLING, spelling)


def option(name: str, value: object = None) -> str:
    """An option as this user would type it: `--no-header`, `header=False` or `header: false`."""
    spelling, flag = _SPELLING.get(), name.replace("_", "-")
    if value is None:
        return f"--{flag}" if spelling == "flags" else name
    if spelling == "keywords":
        return f"{name}={value!r}"
    if spelling == "config":
        return f"{name}: {json.dumps(value, ensure_ascii=False)}"
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    parts = value if isinstance(value, list | tuple) else [value]
    return f"--{flag} {shlex.quote(','.join(map(str, parts)))}"


def for_several() -> str:
    table = "`hyperdom table`" if _SPELLING.get() == "flags" else "hyperdom.hyperbolicity_table"
    return f"for a row each, use {table}"


def options_text(values: dict[str, object]) -> str:
    """Several options with their values, to be pasted."""
    between = " " if _SPELLING.get() == "flags" else ", "
    return between.join(option(name, value) for name, value in values.items())
