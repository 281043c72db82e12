import signal

import pytest

from mapfasp.cli.signals import one_interrupt


def test_the_echo_of_a_ctrl_c_is_ignored(monkeypatch):
    monkeypatch.setattr("mapfasp.cli.signals._ECHO_SECONDS", 3600)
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
