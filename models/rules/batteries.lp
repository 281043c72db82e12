% A move uses one unit of an agent's battery, and waiting on a charger fills it.
%
% Reads battery(A,C): the battery of agent A holds C units. An agent without one never runs out.
% Reads charge(A,L): A begins with L units; with a full battery if it is not given.
% Reads charger(V,R): each step of waiting on V adds R units.
#defined charge/2.
#defined charger/2.

battery_level(A,L,0) :- battery(A,C), charge(A,L), L <= C.
battery_level(A,C,0) :- battery(A,C), charge(A,L), L > C.
battery_level(A,C,0) :- battery(A,C), not charge(A,_).

battery_level(A,L-1,T) :- battery_level(A,L,T-1), move(A,_,_,T), L > 0.
:- battery_level(A,L,T-1), move(A,_,_,T), L < 1.

% A wait gains R units, up to what the battery holds.
battery_gain(A,R,T) :- battery(A,_), at(A,V,T-1), at(A,V,T), charger(V,R).
battery_gain(A,0,T) :- battery(A,_), at(A,V,T-1), at(A,V,T), not charger(V,_).
battery_level(A,L+R,T) :- battery_level(A,L,T-1), battery_gain(A,R,T), battery(A,C), L+R <= C.
battery_level(A,C,T) :- battery_level(A,L,T-1), battery_gain(A,R,T), battery(A,C), L+R > C.

% For the viewer.
#show mark(area(V),"charger") : charger(V,_).
#show mark(tag(A,L),"battery",T) : battery_level(A,L,T).
