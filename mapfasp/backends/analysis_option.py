"""The option `analysis` of the main backends. Their plain encodings must not import this."""

from __future__ import annotations

from collections.abc import Mapping

from mapfasp.backends.options import ANALYSIS, choice
from mapfasp.settings import MODES, Settings


def analysis_settings(backend: str, options: Mapping[str, str]) -> Settings:
    return MODES[choice(backend, options, ANALYSIS, tuple(MODES))]
