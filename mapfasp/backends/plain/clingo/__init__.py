"""The plain encoding of `clingo`: models/mapf.lp."""
