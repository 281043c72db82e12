"""Child processes that can be killed at any moment, and that never outlive their parent.

A solver cannot be trusted to stop: CaDiCaL has no interrupt, and clingo none while it grounds.
"""

from __future__ import annotations

import contextlib
import gc
import os
import pickle
import select
import signal
import struct
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from types import TracebackType
from typing import Any, Literal, NoReturn, Self, TypeAlias, TypeVar

from mapfasp.errors import BackendError, InputError
from mapfasp.system.memory import resident_mb, tree_mb

Limit: TypeAlias = Literal["time", "memory"]
Send: TypeAlias = Callable[[str, Any], None]
Value = TypeVar("Value")

POLL_SECONDS = 0.02

_LENGTH = struct.Struct("<Q")

# A fork starts out with its parent's memory, which would count against the child's limit.
LARGEST_FORK_MB = 200

_START_CHILD = """\
import pickle, sys
with open(0, "rb", closefd=False) as job:
    sys.path[:] = pickle.load(job)
    from mapfasp.system.process import serve
    serve(*pickle.load(job))
"""


class LimitReached(Exception):
    def __init__(self, limit: Limit) -> None:
        super().__init__(limit)
        self.limit = limit

    def __str__(self) -> str:
        return f"the {self.limit} limit was reached"


class ProcessGroup:
    """A process group that is killed when it is closed or its owner dies, even by `kill -9`.

    The leader is a shell that waits for the end of a pipe from the owner, then kills the group.
    """

    def __init__(self) -> None:
        self._leader = subprocess.Popen(
            ["/bin/sh", "-c", "read _; kill -s KILL 0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self.id = self._leader.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, _kind: type | None, _error: BaseException | None, _trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        if self._leader.returncode is None:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self.id, signal.SIGKILL)
            self._leader.communicate()

    def join(self) -> None:
        """Called in a fork of the owner: become a member, and let go of the owner's pipe."""
        os.setpgid(0, self.id)
        assert self._leader.stdin is not None
        self._leader.stdin.close()

    def memory_mb(self, pid: int) -> float:
        return tree_mb(pid)


class Worker:
    """Runs `task(send, *arguments)` in a child, whose messages `receive` returns.

    The last message is ("value", what it returned), ("input_error", the error) or
    ("failure", a sentence).
    """

    def __init__(self, task: Callable[..., object], arguments: Sequence[object]) -> None:
        self.finished = False
        self._buffer = bytearray()
        self._spawned: subprocess.Popen[bytes] | None = None
        self._exit_code: int | None = None
        self._group = ProcessGroup()
        self._pipe, child_end = os.pipe()
        try:
            start = self._fork if _can_fork() else self._spawn
            self.pid = start(task, arguments, child_end)
        except BaseException:
            self._group.close()
            os.close(self._pipe)
            raise
        finally:
            os.close(child_end)
        os.set_blocking(self._pipe, False)

    def fileno(self) -> int:
        return self._pipe

    def receive(self) -> list[tuple[str, Any]]:
        """The messages that have arrived. Does not wait."""
        ended = False
        with contextlib.suppress(BlockingIOError):
            while chunk := os.read(self._pipe, 1 << 16):
                self._buffer += chunk
            ended = True
        messages = []
        while len(self._buffer) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._buffer)[0]
            if len(self._buffer) < end:
                break
            messages.append(pickle.loads(self._buffer[_LENGTH.size : end]))
            del self._buffer[:end]
        if messages and messages[-1][0] in ("value", "input_error", "failure"):
            self.finished = True
        elif ended and not self.finished:
            self.finished = True
            messages.append(("failure", _describe_exit(self._reap())))
        return messages

    def pause(self) -> None:
        os.kill(self.pid, signal.SIGSTOP)

    def resume(self) -> None:
        os.kill(self.pid, signal.SIGCONT)

    def close(self) -> None:
        self._reap()
        os.close(self._pipe)

    def _reap(self) -> int:
        if self._exit_code is None:
            # The child may not have joined its group yet.
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)
            self._group.close()
            if self._spawned is not None:
                self._exit_code = self._spawned.wait()
            else:
                self._exit_code = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self._exit_code

    def _fork(self, task: Callable[..., object], arguments: Sequence[object], pipe: int) -> int:
        with warnings.catch_warnings():
            # Python counts the threads of NumPy's BLAS, which are made to survive a fork.
            warnings.simplefilter("ignore", DeprecationWarning)
            pid = os.fork()
        if pid == 0:
            try:
                self._group.join()
                # The collector would write to every inherited object, and so copy its page.
                gc.freeze()
                os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
                serve(task, arguments, pipe)
            finally:
                os._exit(1)
        return pid

    def _spawn(self, task: Callable[..., object], arguments: Sequence[object], pipe: int) -> int:
        import tempfile

        # A file rather than a pipe, so that the parent does not wait for the child's imports.
        with tempfile.TemporaryFile() as job:
            pickle.dump(sys.path, job)
            pickle.dump((task, arguments, pipe), job)
            job.seek(0)
            self._spawned = subprocess.Popen(
                [sys.executable, "-P", "-c", _START_CHILD],
                stdin=job,
                pass_fds=[pipe],
                process_group=self._group.id,
            )
        return self._spawned.pid


def serve(task: Callable[..., object], arguments: Sequence[object], pipe: int) -> NoReturn:
    """The child's side of a `Worker`."""
    # Standard output belongs to the result, whatever a backend prints.
    os.dup2(2, 1)
    sys.stdout = sys.stderr = open(2, "w", buffering=1, closefd=False)  # noqa: SIM115
    os.set_inheritable(pipe, False)
    channel = open(pipe, "wb")  # noqa: SIM115

    def send(kind: str, content: object) -> None:
        data = pickle.dumps((kind, content))
        channel.write(_LENGTH.pack(len(data)) + data)
        channel.flush()

    try:
        send("value", task(send, *arguments))
    except InputError as error:
        send("input_error", error)
    except BackendError as error:
        send("failure", str(error))
    except MemoryError:
        send("failure", "the process ran out of memory")
    except Exception as error:
        import traceback

        place = traceback.extract_tb(error.__traceback__)[-1]
        send("failure", f"{type(error).__name__}: {error} ({place.filename}:{place.lineno})")
    finally:
        os._exit(0)


def wait_for(workers: Sequence[Worker], seconds: float) -> None:
    """Wait until one of the workers has sent something or ended, but at most so many seconds."""
    poller = select.poll()
    for worker in workers:
        poller.register(worker, select.POLLIN)
    poller.poll(max(seconds, 0) * 1000)


def call_limited(
    function: Callable[..., Value],
    args: Sequence[object],
    *,
    time_limit: float,
    memory_limit: float | None = None,
) -> Value:
    """`function(*args)`, computed in a child. Raises `LimitReached`, or `BackendError`."""
    deadline = time.monotonic() + time_limit
    with contextlib.closing(Worker(_call, (function, args))) as worker:
        while True:
            wait_for([worker], POLL_SECONDS)
            for kind, content in worker.receive():
                if kind == "value":
                    value: Value = content
                    return value
                raise content if kind == "input_error" else BackendError(content)
            if time.monotonic() >= deadline:
                raise LimitReached("time")
            if memory_limit is not None and tree_mb(worker.pid) > memory_limit:
                raise LimitReached("memory")


def _call(_send: Send, function: Callable[..., object], args: Sequence[object]) -> object:
    return function(*args)


def _can_fork() -> bool:
    """Whether to fork, which saves the imports. A fork would inherit other threads' locks."""
    return (
        sys.platform == "linux"
        and threading.active_count() == 1
        and resident_mb(os.getpid()) < LARGEST_FORK_MB
    )


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"the process exited with code {code} and no answer"
    return f"the process was ended by signal {-code} ({signal.strsignal(-code)})"
