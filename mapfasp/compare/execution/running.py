"""Running a comparison's jobs into its store."""

from __future__ import annotations

import sys

from tqdm import tqdm

from mapfasp.compare.execution.executors import Executor
from mapfasp.compare.execution.queue import JobQueue
from mapfasp.compare.store import Store


def run_queue(queue: JobQueue, executor: Executor, store: Store) -> int:
    """Run the jobs that have no outcome yet, store each, and return how many ran."""
    running = finished = 0
    # Off a terminal, as in a batch system's log, the bar is redrawn seldom.
    interval = 0.1 if sys.stderr.isatty() else 30
    with tqdm(
        total=len(queue.jobs), initial=queue.settled, unit="job", mininterval=interval
    ) as bar:
        while True:
            while (job := queue.peek()) and executor.has_room(job):
                executor.submit(queue.take())
                running += 1
            if not running:
                return finished
            job, outcome = executor.next_finished()
            queue.finish(job, store.add(job, outcome))
            running, finished = running - 1, finished + 1
            bar.update(queue.settled - bar.n)
