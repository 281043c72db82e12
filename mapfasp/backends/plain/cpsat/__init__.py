"""The plain encoding of `cpsat`: Booleans for places, and linear capacities."""
