% With mapf.lp: minimise the makespan in place of the sum of costs.

_by_makespan.
#minimize { 1,T : time(T), T > 0 }.
