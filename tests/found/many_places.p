fof(a, axiom, p(0.1234567890123456789012345)).
fof(c, conjecture, exists X. p(X)).
