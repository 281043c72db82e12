import os
import signal

from mapfasp.crosschecking.fuzz import campaign
from mapfasp.crosschecking.fuzz.participants import Participants
from mapfasp.crosschecking.fuzz.trials import fuzz_budget
from mapfasp.crosschecking.lineup import line_up
from mapfasp.generators.tiny.instances import Shape, random_instance


def crashing_draw(shape, seed, number):
    if number == 1:
        os.kill(os.getpid(), signal.SIGKILL)
    return random_instance(shape, seed, number)


def test_a_draw_that_ends_its_process_is_replaced(monkeypatch):
    monkeypatch.setattr(campaign, "random_instance", crashing_draw)
    run = campaign.Campaign(
        Shape(generated_rules=True), 0, Participants(line_up(["sat"], None)), fuzz_budget(20)
    )
    assert run.instance(0).name == "fuzz-0-0"
    assert run.instance(1).name == "fuzz-0--2"
