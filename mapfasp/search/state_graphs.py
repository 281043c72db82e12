"""The former name of `SearchSpace`, for the modules that still import it."""

from mapfasp.search.space import SearchSpace as Guidance

__all__ = ["Guidance"]
