"""Where the shipped files are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

# A wheel carries models/ inside the package; a checkout keeps it at the top level.
MODELS = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"
SCHEMAS = _PACKAGE / "schemas"

# Likewise instances/, configs/ and docs/examples/.
EXAMPLES_ROOT = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent
