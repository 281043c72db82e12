"""One agent: its state graph, distances and MDD, and the tables of where the others are.

Lower bounds rest on the distances, the MDDs and the conflicts of patterns. `paths` is only there
for speed, and `rule_check` checks the analysis of the rules.
"""

from mapfasp.system.kernels import check_build

# Every module that needs a kernel comes through here.
check_build()
