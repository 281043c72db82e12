# yaml-language-server: $schema=../mapfasp/schemas/config.schema.json
# The rule benchmark: 16 rules on three maps, at two numbers of agents each. The rules' facts are
# derived from each instance, so it needs only the MovingAI files.
format: 1
title: Sixteen rules on three maps

sweep:
  rules:
    - no_following
    - no_u_turns
    - {name: k_robust, rules: k_robust, facts: robustness(2).}
    # Every agent visits the start of another.
    - name: waypoints
      rules: waypoints
      facts:
      - &rank "rank(A,N) :- agent(A), N = #count { B : agent(B), B < A }."
      - waypoint(A,V) :- rank(A,N), rank(B,(N+7)\20), start(B,V).
    - name: one waypoint
      rules: waypoints
      facts: waypoint(a0,V) :- start(a7,V).
    # Every second agent keeps out of a square in the middle, unless it starts or ends there.
    - name: barred_zones
      rules: barred_zones
      facts:
      - *rank
      - |
        middle(W/2,H/2) :- W = #max { X : vertex((X,_)) }, H = #max { Y : vertex((_,Y)) }.
        zone(z,(X,Y)) :- middle(I,J), X = I-3..I+3, Y = J-3..J+3, vertex((X,Y)).
        barred(A,z) :- rank(A,N), N\2 = 1, start(A,U), goal(A,V), not zone(z,U), not zone(z,V).
    # One cell in twenty is closed for ten steps, at times that are spread over the plan.
    - name: closures
      rules: closures
      facts: |
        width(W) :- W = #max { X : vertex((X,_)) }.
        closed((X,Y),T,T+9) :- vertex((X,Y)), (3*X+7*Y)\20 = 0, width(W), T = 2+(X*Y+X)\(W*3/2).
    # Every third row is one-way, east and west in turn, but not next to a start or a goal.
    - name: one_way
      rules: one_way
      facts: |
        stop(V) :- start(_,V).
        stop(V) :- goal(_,V).
        lane((X,Y),(X+1,Y),Y\6) :- edge((X,Y),(X+1,Y)), not stop((X,Y)), not stop((X+1,Y)).
        one_way(U,V) :- lane(U,V,1).
        one_way(V,U) :- lane(U,V,4).
    # A block of 4 by 4 cells holds two agents, unless more start or end in it.
    - name: zone_limit
      rules: zone_limit
      facts: |
        zone((X/4,Y/4),(X,Y)) :- vertex((X,Y)).
        zone_limit(Z,2) :- zone(Z,_), #count { A : start(A,V), zone(Z,V) } <= 2,
                                      #count { A : goal(A,V), zone(Z,V) } <= 2.
    # The next three are written as a user would.
    - name: turning
      facts: |
        :- move(A,(X,Y),(I,J),T), move(A,(I,J),(P,Q),T+1), (I-X,J-Y) != (P-I,Q-J).
    - name: separation
      facts: |
        :- move(A,_,U,T), move(B,_,V,T), edge(U,V), A < B.
    - name: precedence
      facts:
      - *rank
      - |
        after(A,B) :- rank(A,N), N\8 = 0, rank(B,N+3).
        served(B,T) :- goal(B,V), at(B,V,T).
        served(B,T) :- served(B,T-1), time(T).
        :- after(A,B), goal(A,V), at(A,V,T), not served(B,T).

instances:
  - &random {movingai: random-32-32-20-random-2, agents: [25, 50]}
  - &warehouse {movingai: warehouse-10-20-10-2-1-random-2, agents: [30, 70]}
  - &game {movingai: ost003d-random-2, agents: [20, 60]}

  # These three rules say nothing at capacity 1.
  - <<: *random
    capacity: 2
    rules: &shared
      - name: edge_capacity
        rules: edge_capacity
        facts: edge_capacity(U,V,1) :- edge(U,V), U < V.
      - name: keep_apart
        rules: keep_apart
        facts: [*rank, 'apart(A,B) :- rank(A,N), rank(B,M), N < M, (N+M)\2 = 1.']
      - name: weighted_agents
        rules: weighted_agents
        facts: [*rank, 'weight(A,2) :- rank(A,N), N\3 = 0.']
  - {<<: *warehouse, capacity: 2, rules: *shared}
  - {<<: *game, capacity: 2, rules: *shared}

  # Every fourth agent may take two steps more than its shortest path.
  - <<: *random
    rules:
      name: deadlines
      rules: deadlines
      facts:
      - &due deadline(A,D) :- due(A,D), agent(A).
      - |
        due(a0,34; a4,11; a8,49; a12,29; a16,46; a20,16; a24,20; a28,11; a32,41; a36,43; a40,39;
            a44,17; a48,18).
  - <<: *warehouse
    rules:
      name: deadlines
      rules: deadlines
      facts:
      - *due
      - |
        due(a0,152; a4,35; a8,56; a12,151; a16,31; a20,89; a24,61; a28,94; a32,62; a36,55;
            a40,82; a44,154; a48,62; a52,97; a56,49; a60,81; a64,82; a68,119).
  - <<: *game
    rules:
      name: deadlines
      rules: deadlines
      facts:
      - *due
      - |
        due(a0,162; a4,122; a8,23; a12,41; a16,135; a20,167; a24,273; a28,80; a32,127; a36,184;
            a40,225; a44,108; a48,19; a52,274; a56,140).

solvers: [sat, cpsat, clingo]

limits: {time: 10, memory: 2000}
