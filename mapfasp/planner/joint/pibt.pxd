cimport cython
from mapfasp.search.paths.random_numbers cimport RandomNumbers
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s, Int64Matrix, Int64s


@cython.final
cdef class Pibt:
    cdef Int64s offsets
    cdef Int32s targets, capacity, own_goals, aimed_goals
    cdef Int32Matrix to_goal, to_aim
    cdef bint parks, swaps
    cdef Int32s here, there, booked, first_on, next_on, chain, partners, aims
    cdef Int64Matrix ranks
    cdef RandomNumbers random

    cdef begin(self, Int32s configuration)
    cdef bint book(self, long agent, long vertex)
    cdef bint finish(self, Int32s order)
    cdef long aim_of(self, long agent)
    cdef long count_options(self, long vertex)
    cdef long option(self, long vertex, long number)

    cdef _trade_aims(self, long agent)
    cdef _decide(self, long first)
    cdef long _in_excess(self, long vertex)
    cdef bint _book_best(self, long depth)
    cdef long _best_option(self, long depth)
    cdef _rank_options(self, long depth)
    cdef long _partner(self, long agent, long ahead)
    cdef long _onward(self, long behind, long vertex)
    cdef bint _must_pass(self, long pusher, long other, long rear, long front)
    cdef bint _can_pass(self, long behind, long vertex)
    cdef _pull_partner(self, long depth)
