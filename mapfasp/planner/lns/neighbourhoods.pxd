from mapfasp.search.paths.random_numbers cimport RandomNumbers
from mapfasp.search.paths.best_paths cimport BestPathSearch
from mapfasp.search.reservations cimport ReservationTable
from mapfasp.system.c_arrays cimport Int32Matrix, Int32s, Int64s
