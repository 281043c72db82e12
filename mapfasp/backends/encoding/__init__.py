"""A user's own ASP encoding as a backend. docs/checking-encodings.md has the contract."""

from mapfasp.backends.encoding.backend import EncodingBackend

__all__ = ["EncodingBackend"]
