% With mapf.lp: an agent is on its goal at its last arrival, and gone one step later.

_vanish.
