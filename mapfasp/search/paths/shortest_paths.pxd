from mapfasp.search.agent_arrays cimport AgentArrays
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Bools, Int32s
