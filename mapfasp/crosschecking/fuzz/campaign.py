"""The trials of one run. A single child runs one after another, and is replaced if it hangs."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import partial

from mapfasp.crosschecking.crosscheck import Budget
from mapfasp.crosschecking.fuzz.participants import Participants
from mapfasp.crosschecking.fuzz.trials import (
    Trial,
    run_trial,
    run_trial_in_process,
)
from mapfasp.errors import BackendError
from mapfasp.generators.tiny.instances import Shape, random_instance
from mapfasp.problem.instance import Instance
from mapfasp.system.memory import tree_mb
from mapfasp.system.process import POLL_SECONDS, Send, Worker, call_limited, wait_for

# A backend in the child notices its time limit only when it next reports a bound.
_GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Campaign:
    """The random instances of one seed, and who solves them. `in_turn` is one backend for each."""

    shape: Shape
    seed: int
    participants: Participants
    budget: Budget
    in_turn: bool = False

    def participants_in(self, number: int) -> Participants:
        return self.participants.in_turn(number) if self.in_turn else self.participants

    def instance(self, number: int) -> Instance:
        """The instance of that number. If clingo helps to draw it, a child does so under limits."""
        if self.shape.facts is None and not self.shape.generated_rules:
            return random_instance(self.shape, self.seed, number)
        try:
            return self._drawn_in_a_child(number)
        except BackendError:
            # Now and then generated rules crash clingo's solver. Another draw takes their place.
            return self._drawn_in_a_child(-1 - number)

    def _drawn_in_a_child(self, number: int) -> Instance:
        arguments, limits = (self.shape, self.seed, number), self.budget
        seconds = limits.seconds + _GRACE_SECONDS
        return call_limited(
            random_instance, arguments, time_limit=seconds, memory_limit=limits.memory
        )

    def trials(self, count: int) -> Generator[Trial, None, None]:
        """The first trials. One that hangs or dies is run again with a child for each backend."""
        number = 0
        while number < count:
            faulty = None
            if self.participants.may_share_a_process:
                with contextlib.closing(Worker(_serve, (self, range(number, count)))) as worker:
                    for trial in self._received(worker):
                        number += 1
                        if trial.comparison.faults:
                            faulty = trial  # the child ends here, and leaves the processor
                            break
                        yield trial
            if faulty is not None:
                yield faulty
            elif number < count:
                yield run_trial(self.instance(number), self.participants_in(number), self.budget)
                number += 1

    def _received(self, worker: Worker) -> Iterator[Trial]:
        seconds, heard = self.budget.seconds, time.monotonic()
        memory = self.budget.memory
        while not worker.finished:
            wait_for([worker], POLL_SECONDS)
            for kind, content in worker.receive():
                if kind == "input_error":
                    raise content
                if kind == "trial":
                    yield content
                seconds = content if kind == "step" else self.budget.seconds
                heard = time.monotonic()
            if time.monotonic() > heard + seconds + _GRACE_SECONDS:
                return
            if memory is not None and tree_mb(worker.pid) > memory:
                return


def _serve(send: Send, campaign: Campaign, numbers: range) -> None:
    for number in numbers:
        instance = random_instance(campaign.shape, campaign.seed, number)
        who, announce = campaign.participants_in(number), partial(send, "step")
        send("trial", run_trial_in_process(instance, who, campaign.budget, announce))
