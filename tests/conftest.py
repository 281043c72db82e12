import inspect
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from tqdm import tqdm

from mapfasp.solving.evidence import Evidence
from mapfasp.system import process

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Its thread would outlive the first comparison, and keep all later solves from forking.
tqdm.monitor_interval = 0

NO_MOVINGAI = "needs the MovingAI files: set MAPFASP_SHARED to the folder above movingai/"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """pytest prints a line for each place that skips, so all these skips get the same place."""
    report = yield
    if report.skipped and NO_MOVINGAI in str(report.longrepr):
        report.longrepr = (__file__, None, NO_MOVINGAI)
    return report


@pytest.fixture(autouse=True)
def forked_children(request, monkeypatch):
    """pytest is too large a parent to fork, and new interpreters would double the tests' time.

    A test that speaks of memory needs children that start small, so it is left alone.
    """
    if "memory" not in inspect.getsource(request.function):
        monkeypatch.setattr(process, "LARGEST_FORK_MB", 1200)


@pytest.fixture(scope="session")
def movingai():
    """The folder of MovingAI maps, scenarios and known optima."""
    default = Path(__file__).parents[2] / "shared"
    folder = Path(os.environ.get("MAPFASP_SHARED", default)) / "movingai"
    if not folder.is_dir():
        pytest.skip(NO_MOVINGAI)
    return folder


@pytest.fixture
def skip_ahead(monkeypatch):
    """Put the clock of each solve forward by some seconds, once `when(evidence)` holds.

    So a test can say after which event a limit comes, however busy the machine is.
    """

    def skip(seconds, when=lambda _evidence: True):
        elapsed = Evidence.elapsed.fget
        ahead = property(lambda evidence: elapsed(evidence) + seconds * bool(when(evidence)))
        monkeypatch.setattr(Evidence, "elapsed", ahead)

    return skip
