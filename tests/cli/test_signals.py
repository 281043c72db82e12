import json
import signal
from types import SimpleNamespace

import pytest

from mapfasp.cli.main import main
from mapfasp.cli.signals import one_interrupt
from mapfasp.system.files import write_whole
from tests.own_backends import ROOT


def test_the_echo_of_a_ctrl_c_is_ignored(monkeypatch):
    monkeypatch.setattr("mapfasp.cli.signals.time", SimpleNamespace(monotonic=lambda: 0.0))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    interrupts = 0
    try:
        with one_interrupt():
            for _ in range(3):
                try:
                    signal.raise_signal(signal.SIGINT)
                except KeyboardInterrupt:
                    interrupts += 1
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert interrupts == 1


def test_a_ctrl_c_while_the_plan_is_written_waits_for_it(tmp_path, monkeypatch, capsys):
    def write_after_ctrl_c(*arguments):
        signal.raise_signal(signal.SIGINT)
        write_whole(*arguments)

    monkeypatch.setattr("mapfasp.cli.solve.write_whole", write_after_ctrl_c)
    previous, plan = (
        signal.signal(signal.SIGINT, signal.default_int_handler),
        tmp_path / "plan.json",
    )
    try:
        code = main(["solve", str(ROOT / "instances" / "make_way.yaml"), "-o", str(plan)])
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (code, json.loads(plan.read_text())["status"]) == (130, "optimal")
    assert "optimal" in capsys.readouterr().out


def test_a_backend_that_never_loads_ends_at_the_limit(tmp_path, capsys):
    (tmp_path / "stuck.py").write_text("import signal\nsignal.raise_signal(signal.SIGALRM)\n")
    instance = str(ROOT / "instances" / "make_way.yaml")
    assert main(["solve", instance, "--backend", str(tmp_path / "stuck.py")]) == 4
    assert "while the backend was loaded" in capsys.readouterr().out
