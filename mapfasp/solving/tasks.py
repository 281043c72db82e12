"""What the child processes of a solve do. Every plan is validated before it leaves them."""

from __future__ import annotations

import pickle
import resource
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from mapfasp.backends.options import SHORTCUTS
from mapfasp.backends.registry import MAIN_BACKENDS, create_backend, is_plain
from mapfasp.errors import BackendError, InputError
from mapfasp.problem.instance import Instance
from mapfasp.problem.plan import Route, trimmed
from mapfasp.problem.proof import ProofPart
from mapfasp.problem.protocol import Infeasible, Optimum
from mapfasp.solving.checked_plans import CheckedPlan, check
from mapfasp.system.collector import collect_seldom
from mapfasp.system.process import Send

if TYPE_CHECKING:
    from mapfasp.search.space import SearchSpace

_VIOLATIONS_NAMED = 3
_SLOW_ANALYSIS_SECONDS = 0.5

JOINT_SEARCH = "joint search"
INFEASIBILITY_PROOFS = "infeasibility proofs"


class _Reporter:
    """The `Progress` that a backend is given."""

    def __init__(self, send: Send) -> None:
        self._send = send
        self._bound = -1

    def bound(self, lower_bound: int) -> None:
        if lower_bound > self._bound:
            self._bound = int(lower_bound)
            self._send("bound", self._bound)

    def stats(self, **figures: Any) -> None:
        if "mismatches" in figures:
            self._bound = -1
        self._send("stats", figures)


class _SharingReporter(_Reporter):
    """Keeps the backend's analysis for tidying, and sends a slow one on to the planner."""

    def __init__(self, send: Send, instance: Instance) -> None:
        super().__init__(send)
        self._instance = instance
        self.space: SearchSpace | None = None
        self._began = time.process_time()

    def searching(self, space: SearchSpace) -> None:
        self.space = space
        if space.instance is not self._instance:
            return  # it holds only under one outcome of the rules' choices
        is_slow = time.process_time() - self._began > _SLOW_ANALYSIS_SECONDS
        pickled_analysis = space.analysis.shortcuts() if space.analysis and is_slow else None
        self._send("pickled_analysis", pickled_analysis and pickle.dumps(pickled_analysis))


class _ProvingReporter(_SharingReporter):
    def proved(self, part: ProofPart) -> None:
        self._send("proof", part)


def run_backend(
    send: Send,
    instance: Instance,
    name: str,
    options: Mapping[str, str],
    seed: int,
    proves: bool = False,
) -> CheckedPlan | Infeasible:
    """Solve, and return the plan once it is validated, or the claim that there is none."""
    from mapfasp.infeasibility.proofs import quick_proof

    collect_seldom()
    send("phase", ("precheck", time.monotonic()))
    plain = is_plain(name, options)
    is_fast = name in MAIN_BACKENDS and not plain
    if plain:
        send("stats", {SHORTCUTS: "off"})
    elif (reason := quick_proof(instance)) is not None:
        send("stats", {"proof_from": INFEASIBILITY_PROOFS})
        return Infeasible(reason)
    send("phase", ("solve", time.monotonic()))
    reporter = (_ProvingReporter if proves else _SharingReporter)(send, instance)
    answer = create_backend(name, options).solve(instance, reporter, seed)
    if isinstance(answer, Infeasible):
        return answer
    if not isinstance(answer, Optimum):
        raise BackendError(f"it returned {type(answer).__name__}, not Optimum or Infeasible")
    send("phase", ("validate", time.monotonic()))
    plan = check(instance, answer.routes)
    send("memory", _peak_mb())
    violations = plan.verdict.violations
    if violations:
        send("stats", {"illegal_plan": plan.paths.unpacked()})
        named = "; ".join(violation.message for violation in violations[:_VIOLATIONS_NAMED])
        more = len(violations) - _VIOLATIONS_NAMED
        raise BackendError(f"its plan is illegal: {named}" + (f"; and {more} more" * (more > 0)))
    if plan.verdict.cost != answer.cost:
        send("stats", {"claimed_cost": answer.cost, "plan_cost": plan.verdict.cost})
        raise BackendError(
            f"it claims the optimum {answer.cost}, but its plan costs {plan.verdict.cost}"
        )
    return _tidied(send, instance, answer.routes, plan, reporter.space) if is_fast else plan


def run_proofs(send: Send, instance: Instance, analyses: bool = True) -> Infeasible | None:
    """Look for a proof that there is no plan.

    Unless it `analyses` the rules, the proofs that need their analysis are left to `run_diagnosis`.
    """
    from mapfasp.infeasibility.proofs import METHODS, first_proof

    methods = [each for each in METHODS if analyses or each != "states"]
    proof = first_proof(instance, methods, progress=_Reporter(send))
    if proof is None and analyses and instance.programs:
        # Even a short solve should have its first suspects.
        with suppress(InputError):
            run_diagnosis(send, instance, proves=False, proved_delay=0, pickled_analysis=None)
    return proof


def run_diagnosis(
    send: Send, instance: Instance, proves: bool, proved_delay: int, pickled_analysis: bytes | None
) -> Infeasible | None:
    """For a solve under rules that has long been without a plan: send ever better suspects."""
    from mapfasp.infeasibility.diagnosis.suspects import suspects
    from mapfasp.infeasibility.proofs import HORIZON
    from mapfasp.infeasibility.proofs.prover import Prover
    from mapfasp.solving.attempts import attempt

    prover = Prover(
        instance,
        HORIZON,
        pickle.loads(pickled_analysis) if pickled_analysis else None,
        _Reporter(send),
    )
    guesses = suspects(prover.analysis, proved_delay, attempt)
    # The first guess is quick, and the limit may come before the proofs end.
    send("suspects", next(guesses))
    if proves and (proof := prover.prove(["states"])) is not None:
        return proof
    for guess in guesses:
        send("suspects", guess)
    return None


def run_explanation(send: Send, instance: Instance, claim: Infeasible) -> None:
    from mapfasp.infeasibility.diagnosis.minimal_subset import unsatisfiable_subsets
    from mapfasp.solving.attempts import attempt

    for subset in unsatisfiable_subsets(instance, claim, attempt):
        send("clash", subset)


def run_planner(
    send: Send,
    instance: Instance,
    seed: int,
    deadline: float,
    analysis: bool,
    pickled_analysis: bytes | None,
) -> Infeasible | None:
    """Send ever cheaper plans, the last just before the deadline on `time.monotonic`."""
    from mapfasp.planner.incumbents import Incumbent, Stalled, improving_plans

    collect_seldom()
    known = pickle.loads(pickled_analysis) if pickled_analysis and analysis else None
    for news in improving_plans(instance, seed, deadline, analysis, known):
        if isinstance(news, Infeasible):
            return news
        if isinstance(news, Incumbent):
            plan = check(instance, news.routes)
            if plan.verdict.legal:
                send("plan", plan._replace(source=news.source, is_tidy=news.is_tidy))
        elif isinstance(news, Stalled):
            send("stalled", None)
        else:
            send("bound", news)
    return None


def run_puzzle(send: Send, instance: Instance) -> CheckedPlan | Infeasible | None:
    """Search the joint states of all agents, and send the bounds on the way."""
    from mapfasp.planner.joint.puzzles import solve_puzzle

    collect_seldom()
    reporter = _Reporter(send)
    for news in solve_puzzle(instance):
        if isinstance(news, Infeasible):
            # The proofs name the agents and the places, where they have an answer.
            return run_proofs(send, instance, analyses=False) or news
        if isinstance(news, Optimum):
            reporter.bound(news.cost)
            plan = check(instance, news.routes)._replace(source=JOINT_SEARCH)
            # The search knows no rules, but an optimum without them that obeys them is one still.
            return _tidied(send, instance, news.routes, plan) if plan.verdict.legal else None
        reporter.bound(news)
    return None


def _tidied(
    send: Send,
    instance: Instance,
    routes: Sequence[Route],
    plan: CheckedPlan,
    space: SearchSpace | None = None,
) -> CheckedPlan:
    """The optimal plan without needless moves. It is sent untidied first, in case a limit comes."""
    from mapfasp.search.space import SearchSpace
    from mapfasp.solving.tidying import roundabout_agents, tidied_plans

    space = space or SearchSpace(instance)
    routes = [trimmed(route) for route in routes]
    if not (agents := roundabout_agents(space, routes)):
        return plan
    send("optimum", plan)
    send("phase", ("tidy", time.monotonic()))
    for tidied in tidied_plans(space, routes, agents):
        checked = plan if tidied == routes else check(instance, tidied)._replace(source=plan.source)
        if checked.verdict.legal:
            return checked
    raise BackendError(f"the tidied plan is illegal: {checked.verdict.violations[0].message}")


def _peak_mb() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 2**20
