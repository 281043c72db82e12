"""Running jobs on Dask distributed. A job carries its instance, so workers need no files."""

from __future__ import annotations

import logging
import pickle
import uuid
from typing import Any

from mapfasp.compare.execution.job import run_job
from mapfasp.compare.jobs import Job
from mapfasp.compare.machine_faults import HOW_TO_RESUME
from mapfasp.compare.outcome import Outcome
from mapfasp.errors import InputError
from mapfasp.system.files import warn
from mapfasp.version import __version__

_CONNECT_SECONDS = 15
# An adaptive cluster grows with its queue, so more is submitted than can run.
_LEAST_QUEUED = 64


class DaskExecutor:
    """Runs jobs on a Dask cluster, which gives the job of a worker that dies to another."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            cause = "--scheduler needs Dask: install mapfasp with its 'cluster' extra"
            raise InputError(cause) from None
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
        self._finished = distributed.as_completed(loop=self._client.loop)
        self._running: dict[Any, Job] = {}
        self._submitted = 0
        if not self._client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for them")

    def has_room(self, job: Job) -> bool:
        if len(self._running) < _LEAST_QUEUED:
            return True
        try:
            return len(self._running) < 2 * int(sum(self._client.nthreads().values()))
        except Exception:  # if the scheduler is gone, the jobs in its queue will say so
            return False

    def submit(self, job: Job) -> None:
        self._submitted += 1
        future = self._client.submit(
            _run_on_worker,
            __version__,
            pickle.dumps(job),
            key=f"mapfasp-{uuid.uuid4().hex}",
            priority=-self._submitted,
        )
        self._running[future] = job
        self._finished.add(future)

    def next_finished(self) -> tuple[Job, Outcome]:
        from distributed import KilledWorker

        future = next(self._finished)
        job = self._running.pop(future)
        try:
            return job, Outcome(**future.result())
        except KilledWorker:
            return job, Outcome(status="error", reason="every worker that took this job died")
        except Exception as error:  # whatever Dask or a worker's installation raises
            cause = str(error).partition("\n")[0].rstrip(".") or type(error).__name__
            raise InputError(
                f"the cluster could not run a job: {cause}. {HOW_TO_RESUME}"
            ) from error
        finally:
            future.release()

    def close(self) -> None:
        # Closing a client that has lost its scheduler logs a traceback that tells the user nothing.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        self._client.close()


def _run_on_worker(version: str, job: bytes) -> dict[str, Any]:
    # The job stays pickled until the versions are known to match, and Dask need not search it.
    if version != __version__:
        raise InputError(f"a worker has mapfasp {__version__}, and this machine has {version}")
    return vars(run_job(pickle.loads(job)))
