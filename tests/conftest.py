import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def movingai():
    """The folder of MovingAI maps, scenarios and known optima."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("MAPFASP_SHARED", default)) / "movingai"
    if not folder.is_dir():
        pytest.skip("needs the MovingAI files: set MAPFASP_SHARED to the folder above movingai/")
    return folder
