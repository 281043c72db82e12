"""The process of a job that one of our backends solves. Its start-up is timed: import little."""

import contextlib
import json
import os
import sys
import time
import warnings

from mapfasp.system.collector import collect_seldom, skip_last_collection

REQUEST = "mapfasp-request.json"
ANSWER = "mapfasp-answer.json"


def main() -> None:
    collect_seldom()
    skip_last_collection()
    from dataclasses import replace

    from mapfasp.errors import InputError, InputWarning
    from mapfasp.formats.instances.loading import load_instance
    from mapfasp.solving.solve import solve

    # The user saw these when the config was read.
    warnings.simplefilter("ignore", InputWarning)
    with open(REQUEST, encoding="utf-8") as file:
        request = json.load(file)
    try:
        instance = load_instance(
            request["file"], capacity=request["capacity"], teams=request["teams"]
        )
        time_left = max(request["deadline"] - time.time(), 0.001)
        result = solve(instance, time_limit=time_left, **request["settings"])
        answer = replace(result, paths=None).to_json()
    except InputError as error:
        answer = {"status": "error", "reason": str(error)}
    with open(ANSWER, "w", encoding="utf-8") as file:
        json.dump(answer, file)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        # The backend runs in a child, so this is the machine's: a full disk, or no more processes.
        with contextlib.suppress(OSError):
            print(error.strerror, file=sys.stderr, flush=True)
        os._exit(os.EX_OSERR)
