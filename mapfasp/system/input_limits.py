"""How large an input may be. docs/formats.md states these figures."""

from mapfasp.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
MAX_NESTING = 50
MAX_VALUES = 5_000_000
MAX_ALIASED_VALUES = 1_000_000
MAX_VERTICES = 2048 * 2048
MAX_PIXELS = 8192 * 8192
MAX_AGENTS = 100_000
MAX_NAME_LENGTH = 500
# A place in a corridor is named after both ends.
MAX_PLACE_NAME_LENGTH = 2 * MAX_NAME_LENGTH + 20
MAX_PLACE_NAME_BYTES = 200_000_000
MAX_WRITTEN_GOALS = 20_000_000
MAX_PLAN_STEPS = 5_000_000
MAX_GROUNDING_SECONDS = 60
MAX_GROUNDING_MB = 1000

TOO_DEEP = f"nesting is deeper than the limit of {MAX_NESTING}"


def check_size(count: int, most: int, things: str, file: str | None, line: int | None) -> None:
    if count > most:
        raise InputError(f"{count:,} {things} are more than the limit of {most:,}", file, line)


def check_version(version: int, newest: int, file: str | None, line: int | None) -> None:
    if version > newest:
        cause = f"this is format {version}, and this mapfasp reads up to {newest}: upgrade mapfasp"
        raise InputError(cause, file, line)
