% Some agents never share a vertex, whatever its capacity.
%
% Reads apart(A,B): agents A and B are never on one vertex at the same time.

:- apart(A,B), at(A,V,T), at(B,V,T), A != B.

% For the viewer.
#show mark(tag(A,("not",B)),"kept apart") : apart(A,B), agent(A), A != B.
