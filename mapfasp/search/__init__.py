"""What is computed without a solver: distances, layers, widening, first plans."""
