"""Checking the options that a backend is given."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from mapfasp.errors import InputError, did_you_mean

UNPROVED = "with it, a plan could be called optimal without a proof"
ANALYSIS = "analysis"
SHORTCUTS = "shortcuts"
UPPER_BOUND = "upper_bound"


def refuse_unknown(backend: str, options: Mapping[str, str], known: Collection[str]) -> None:
    for key in options:
        if key not in known:
            hint = did_you_mean(key, known) or f"; it takes {', '.join(known) or 'none'}"
            raise InputError(f"backend '{backend}' has no option '{key}'{hint}")


def refuse_unsound(backend: str, key: str, refused: Mapping[str, str], sound: Path) -> None:
    """Pass a solver's native option only if the file `sound` lists it.

    An option that a later version of the solver brings is in neither place, and is refused too.
    """
    if key in refused or key not in listed_options(sound):
        cause = refused.get(key, "it is newer than this mapfasp, and could void the proof")
        raise InputError(f"backend '{backend}' refuses the option '{key}': {cause}")


def listed_options(file: Path) -> set[str]:
    lines = file.read_text(encoding="utf-8").splitlines()
    return {word for line in lines for word in line.partition("#")[0].split()}


def choice(
    backend: str,
    options: Mapping[str, str],
    key: str,
    values: Sequence[str],
    default: str | None = None,
) -> str:
    """The option's value, which must be one of `values`. Without a default, the first."""
    value = options.get(key, default or values[0])
    if value not in values:
        raise InputError(
            f"option '{key}' of backend '{backend}' is one of {', '.join(values)}, not '{value}'"
        )
    return value


def plain_options(backend: str, options: Mapping[str, str]) -> tuple[int | None, dict[str, str]]:
    """A plain encoding's `upper_bound`, and the options that are its solver's."""
    if options.get(ANALYSIS, "off") != "off":
        raise InputError(f"backend '{backend}' has no analysis of rules with {SHORTCUTS}=off")
    own = {key: value for key, value in options.items() if key not in (ANALYSIS, UPPER_BOUND)}
    if (text := options.get(UPPER_BOUND)) is None:
        return None, own
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise InputError(
            f"option '{UPPER_BOUND}' of backend '{backend}' is the cost of a plan, not '{text}'"
        )
    return int(text), own
