cimport cython
from mapfasp.planner.heap cimport Heap
from mapfasp.planner.random_numbers cimport RandomNumbers
from mapfasp.search.agent_graph cimport AgentGraph
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Int32s


# The agent can be in `state` from the time `first` to `last`, after so many `moves`, by way of the
# label `parent`. `sibling` is the state's label before this one. Label 0 stands for none.
cdef struct Label:
    int state, first, last, moves, parent, sibling


@cython.final
cdef class SafeIntervalSearch:
    cdef Label[::1] labels
    cdef long label_count
    cdef Int32s newest, path
    cdef Heap heap
    cdef RandomNumbers random
    cdef public list graphs, bans
    cdef public long work

    cdef long find(
        self, ReservationTable table, long agent, long deadline, long budget, long most_moves
    )
    cdef long _search(
        self, ReservationTable table, AgentGraph graph, long deadline, long budget, long most_moves
    )
    cdef long _add_label(self, long state, long first, long last, long moves, long parent)
    cdef long _unwind(self, AgentGraph graph, long label)
