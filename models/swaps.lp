% With mapf.lp: agents may pass each other on an edge.

_swaps.
