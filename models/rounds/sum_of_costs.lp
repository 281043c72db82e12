% The sum of costs is the sum of the shortest routes, which is fixed, plus all delays.

#minimize { 1,A,D : late(A,D) }.
