"""`python -m mapfasp.planner` is another name for `python -m mapfasp.warm_up`."""

import runpy

if __name__ == "__main__":
    runpy.run_module("mapfasp.warm_up", run_name="__main__")
