% Stéphan 2018, Section 1.
:- module(order, [op(700, xfx, leq), leq/2]).
:- use_module(library(chr)).
:- chr_constraint leq/2.

reflexivity  @ X leq Y <=> X = Y | true.
antisymmetry @ X leq Y, Y leq X <=> X = Y.
idempotence  @ X leq Y \ X leq Y <=> true.
transitivity @ X leq Y, Y leq Z ==> X leq Z.
