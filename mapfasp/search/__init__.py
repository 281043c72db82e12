"""What backends compute without a solver: distances, MDDs and bypasses."""
