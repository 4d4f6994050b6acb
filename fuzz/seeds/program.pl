:- module(m, [gcd/1]).
:- use_module(library(chr)).
:- op(700, xfx, leq).
:- chr_option(debug, off).
:- chr_constraint gcd(+int), leq/2, 'a b'/0.
/* Euclid. */
zero @ gcd(0) <=> true.
gcd(N) \ gcd(M) # Id <=> N =< M, \+ var(N) | L is M mod N, gcd(L) pragma passive(Id).
X leq Y, Y leq [Z|_] ==> ( X == Y -> 'a b' ; X = f(Z, -1, 0'a) ).
helper(X) :- X > 0, !.
