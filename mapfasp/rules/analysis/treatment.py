"""The former name of `RuleAnalysis`, for the modules that still import it."""

from mapfasp.rules.analysis.ways import RuleAnalysis as Treatment
from mapfasp.rules.analysis.ways import Shortcuts

__all__ = ["Shortcuts", "Treatment"]
