"""What backends compute without a solver: distances, MDDs and bypasses."""

from mapfasp.system.kernels import check_build

# Every module that needs a kernel comes through here.
check_build()
