% The slacks keep to a deadline, and the least deadline that all agents meet is the makespan.
% Delays are free. Only leaving costs, since an agent that leaves has to be planned again.

#minimize { 1,A : leaves(A) }.
