"""The error that users see."""


class InputError(Exception):
    """A fault in a file or an option. It is shown as one line, without a traceback."""

    def __init__(self, cause: str, file: object = None, place: str | None = None) -> None:
        where = ", ".join(str(part) for part in (file, place) if part is not None)
        super().__init__(f"{where}: {cause}" if where else cause)
