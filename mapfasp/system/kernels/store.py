"""Keeps object code: in the package since its installation, and otherwise in the user's cache."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import source_hash
from typing import Any

from mapfasp.errors import InputError
from mapfasp.system.files import write_whole
from mapfasp.system.kernels.fingerprints import fingerprint
from mapfasp.system.kernels.signatures import Record

PACKAGED = os.path.join(os.path.dirname(__file__), "compiled")
_CHECKSUM_BYTES = 8


def cache_folder() -> str | None:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = os.environ.get("NUMBA_CACHE_DIR") or home
    return os.path.join(root, "mapfasp", "kernels") if os.path.isabs(root) else None


def has_any(function: Callable[..., Any]) -> bool:
    """Whether there is intact code for some signature."""
    own = _folder_name(function)
    for folder in _folders():
        with contextlib.suppress(OSError):
            if any(_read(folder, f"{own}/{name}") for name in os.listdir(f"{folder}/{own}")):
                return True
    return False


def fetch(function: Callable[..., Any], signature: Record) -> bytes | None:
    name = _file_name(function, signature)
    return next(filter(None, (_read(folder, name) for folder in _folders())), None)


def package(kernels: Iterable[tuple[Callable[..., Any], Record]]) -> None:
    """Leave in the package the code of just these kernels."""
    import shutil

    codes = {key: code for key in kernels if (code := fetch(*key))}
    shutil.rmtree(PACKAGED, ignore_errors=True)
    for key, code in codes.items():
        keep(*key, code, PACKAGED)


def keep(function: Callable[..., Any], signature: Record, code: bytes, folder: str | None) -> None:
    """If the folder cannot be written, the next process has to compile again."""
    if folder is None:
        return
    name = _file_name(function, signature)
    with contextlib.suppress(OSError, InputError):
        os.makedirs(os.path.join(folder, _folder_name(function)), exist_ok=True)
        write_whole(os.path.join(folder, name), _checksum(name, code) + code)


def _file_name(function: Callable[..., Any], signature: Record) -> str:
    return f"{_folder_name(function)}/{source_hash(repr(signature).encode()).hex()}.bin"


@cache
def _folder_name(function: Callable[..., Any]) -> str:
    return f"{function.__module__.rpartition('.')[2]}.{function.__name__}-{fingerprint(function)}"


def _folders() -> list[str]:
    return [folder for folder in (PACKAGED, cache_folder()) if folder is not None]


def _read(folder: str, name: str) -> bytes | None:
    try:
        with open(os.path.join(folder, name), "rb") as file:
            checksum, code = file.read(_CHECKSUM_BYTES), file.read()
    except OSError:
        return None
    return code if checksum == _checksum(name, code) else None


def _checksum(name: str, code: bytes) -> bytes:
    """It covers the name, so that one kernel's file cannot pass for another's."""
    return source_hash(name.encode() + code)
