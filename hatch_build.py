"""Compiles the kernels into the package as it is installed, so that the first solve is fast.

Without them a solve is only slower, so nothing that goes wrong here fails the installation.
"""

from __future__ import annotations

import os
import re
import subprocess
import sys
import tempfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_NEEDED_TO_COMPILE = re.compile(r"(clingo|llvmlite|numba|numpy|python-sat)\b")
_MOST_SECONDS = 900


class KernelsHook(BuildHookInterface):
    def dependencies(self) -> list[str]:
        return list(filter(_NEEDED_TO_COMPILE.match, self.metadata.core.dependencies))

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        command = [sys.executable, "-B", "-m", "mapfasp.warm_up", "--into-package"]
        try:
            # A build should leave nothing in the home folder, and may not have one.
            with tempfile.TemporaryDirectory() as cache:
                environment = os.environ | {"NUMBA_CACHE_DIR": cache}
                subprocess.run(
                    command, cwd=self.root, env=environment, timeout=_MOST_SECONDS, check=True
                )
        except (OSError, subprocess.SubprocessError) as error:
            self.app.display_warning(f"The kernels will be compiled when needed: {error}")
        build_data["artifacts"].append("/mapfasp/system/kernels/compiled/**/*.bin")
