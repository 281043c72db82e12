from mapfasp.planner.random_numbers cimport RandomNumbers
from mapfasp.planner.safe_intervals cimport SafeIntervalSearch
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s, Int64s
