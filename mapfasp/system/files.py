"""The one place where files are decoded, and where they are written."""

from __future__ import annotations

import codecs
import contextlib
import os
import re
import stat
import warnings
from collections.abc import Iterator
from typing import TypeAlias

from mapfasp.errors import InputError, InputWarning
from mapfasp.system.input_limits import MAX_FILE_BYTES
from mapfasp.system.inputs import is_input, note_input

FilePath: TypeAlias = str | os.PathLike[str]

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_DOS_END_OF_FILE = "\x1a"

STANDARD_INPUT = "<stdin>"


def input_name(path: FilePath) -> str:
    """The name of a user's file for `read_text` and for messages. `-` is standard input."""
    return STANDARD_INPUT if path == "-" else os.fspath(path)


def read_text(path: FilePath) -> str:
    """The file's text, with no byte-order mark and with plain line feeds."""
    file = os.fspath(path)
    text = _decode(read_bytes(file), file).lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = line_at(text, text.index("\0"))
        raise InputError("this is not a text file: it holds a NUL character", file, line)
    return text


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Write all of `content`, or leave what was at `path` as it was."""
    file = os.fspath(path)
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    with _writing(file):
        if _is_stream(file):
            with open(file, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(file), data)


def check_output(path: FilePath) -> None:
    """Raise now, before a long computation, the error that `write_whole` would raise after it.

    Call it once the inputs have been read.
    """
    file = os.fspath(path)
    with _writing(file):
        if not _is_stream(file):
            with _draft_beside(os.path.realpath(file)) as draft, open(draft, "xb") as stream:
                stream.write(b"\n")  # a full disk still takes an empty file
        elif not os.access(file, os.W_OK):
            raise InputError("cannot write: permission denied", file)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield (line number, line) for each line that is not blank, without the space around it."""
    number, counted = 1, 0
    for line in re.finditer(r"\S[^\n]*", text):
        number += text.count("\n", counted, line.start())
        counted = line.end()
        yield number, line[0].rstrip()


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def excerpt(text: str) -> str:
    """A user's text in quotes, short and printable enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def reason_of(error: Exception) -> str:
    """The system's words for an error, to go into a message."""
    return str(getattr(error, "strerror", None) or error).lower()


def warn(cause: str, file: str | None = None, line: int | None = None) -> None:
    warnings.warn(str(InputError(cause, file, line)), InputWarning, stacklevel=2)


def read_bytes(file: str) -> bytes:
    """All of an input file, which may be no larger than the limit."""
    try:
        named = file != STANDARD_INPUT
        with open(file if named else 0, "rb", closefd=named) as stream:
            size = os.fstat(stream.fileno()).st_size
            # A pipe has no size, so the read is bounded as well.
            data = stream.read(MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else b""
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read: {reason_of(error)}", file) from None
    note_input(file if named else "/dev/stdin")
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB", file)
    return data


def _decode(data: bytes, file: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return _decode_as(data, encoding, file)
    # Our formats begin with ASCII, which UTF-16 pairs with a zero byte.
    if data[:4].count(0) == 2 and data[0:1] != data[1:2] and 0 in data[:2]:
        return _decode_as(data, "UTF-16-LE" if data[0] else "UTF-16-BE", file)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if 0 in data:
        raise InputError("this is not a text file: if it is compressed, unpack it first", file)
    text = _decode_mixed(data, file)
    warn("this is not UTF-8, so it was read as Windows-1252", file, line)
    return text


def _decode_mixed(data: bytes, file: str) -> str:
    """Decode each line as UTF-8 or else as Windows-1252: two editors may have saved the file."""
    raw = data.decode("latin-1")

    def decoded(match: re.Match[str]) -> str:
        for encoding in ("utf-8", "cp1252"):
            with contextlib.suppress(UnicodeDecodeError):
                return match[0].encode("latin-1").decode(encoding)
        cause = "this is neither UTF-8 nor Windows-1252: save it as UTF-8"
        raise InputError(cause, file, line_at(raw, match.start()))

    return re.sub("[\x80-\xff][^\n]*", decoded, raw)


def _decode_as(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(f"this is not valid {encoding}: save it as UTF-8", file, line) from None


@contextlib.contextmanager
def _writing(file: str) -> Iterator[None]:
    if is_input(file):
        raise InputError("this would overwrite a file that the command reads", file)
    if os.path.isdir(file or "."):
        raise InputError("cannot write: it is a folder", file or "''")
    if not os.path.isdir(folder := os.path.dirname(file) or "."):
        raise InputError(f"cannot write: there is no folder {folder}", file)
    try:
        with contextlib.suppress(FileNotFoundError):
            os.stat(file)  # this finds a name that is too long, and a loop of links
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write: {reason_of(error)}", file) from None


def _is_stream(file: str) -> bool:
    """A pipe or a device such as /dev/stdout must be written to, not replaced."""
    return os.path.exists(file) and not os.path.isfile(file)


@contextlib.contextmanager
def _draft_beside(target: str) -> Iterator[str]:
    draft = os.path.join(os.path.dirname(target), f".mapfasp-{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def _replace(target: str, data: bytes) -> None:
    with _draft_beside(target) as draft:
        with open(draft, "xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        with contextlib.suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
