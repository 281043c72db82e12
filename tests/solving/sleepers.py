"""Tasks that stand in for a backend and never finish."""

import time

from mapfasp.solving.checked_plans import check


def sleep_for_long(send, *_):
    send("phase", ("solve", time.monotonic()))
    time.sleep(600)


def claim_and_sleep(send, instance, *_):
    send("optimum", check(instance, [[0, 1, 2, 3]]))
    send("stats", {"claimed": True})
    sleep_for_long(send)
