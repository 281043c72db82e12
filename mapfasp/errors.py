"""The errors and warnings that a user is meant to read."""

from __future__ import annotations

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input or usage. The command line prints it and exits with 2."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause if self.line is None else f"line {self.line}: {self.cause}"
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.cause}"


class InputWarning(UserWarning):
    """Input that is accepted, but probably does not mean what its author thinks."""


class BackendError(RuntimeError):
    """A backend cannot do what it was asked. The result is `error`, with this message."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message, or nothing if no known word is close."""
    import difflib

    close = difflib.get_close_matches(word, list(known), n=1)
    return f"; did you mean '{close[0]}'?" if close else ""


class WorthAnalysing(Exception):
    """Never shown: plans keep breaking rules whose analysis was put off, so the search restarts."""


class AnalysisRefuted(Exception):
    """Never shown: clingo has contradicted the analysis of a rule, so the search restarts."""
