"""Checking the options that a backend is given."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from mapfasp.errors import InputError, did_you_mean


def refuse_unknown(backend: str, options: Mapping[str, str], known: Collection[str]) -> None:
    for key in options:
        if key not in known:
            hint = did_you_mean(key, known) or f"; it takes {', '.join(known) or 'none'}"
            raise InputError(f"backend '{backend}' has no option '{key}'{hint}")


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
