% Status: Theorem
fof(a1, axiom, !(A -o B * 1) & (c.d + 0)).
fof(a2, axiom, forall X. p(X, f(a)) -o exists Y. q(Y)).
fof(goal, conjecture, A -o top * bot).
