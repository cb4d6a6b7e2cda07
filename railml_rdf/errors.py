"""The exceptions that the toolkit raises on purpose."""


class RailMLError(Exception):
    """A job could not be done. The message is written for the user."""


class InputError(RailMLError):
    """An input cannot be read. `line` is None when the fault has no place in the text."""

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        super().__init__(file, line, cause)
        self.file = file
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause}"


def reason(error: BaseException) -> str:
    """Returns an exception's own words, without the errno and path that OSError adds."""
    return getattr(error, "strerror", None) or str(error) or type(error).__name__
