from mapfasp.search.agent_arrays cimport AgentGraph
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Bools, Int32s
