(* A derivation in first-order intuitionistic linear logic, written by asktell.
   To trust it, read `formula`, `proves` and the last theorem. *)

Require Import List Permutation String.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope list_scope.

Section Derivation.

(* Nothing is known of the terms, so a proof for all of them is a proof in the syntax. *)
Variable term : Type.
Variable symbol : string -> list term -> term.
Variable number : string -> term.

Inductive formula : Type :=
| Atom (predicate : string) (arguments : list term)
| One | Zero | Top
| Bang (A : formula)
| Tensor (A B : formula) | With (A B : formula) | Plus (A B : formula) | Implies (A B : formula)
| All (A : term -> formula) | Ex (A : term -> formula).

Inductive proves : list formula -> formula -> Prop :=
| axiom A : proves [A] A
| cut G D A C : proves G A -> proves (A :: D) C -> proves (G ++ D) C
| exchange G D C : Permutation G D -> proves G C -> proves D C
| weakening G A C : proves G C -> proves (Bang A :: G) C
| contraction G A C : proves (Bang A :: Bang A :: G) C -> proves (Bang A :: G) C
| dereliction G A C : proves (A :: G) C -> proves (Bang A :: G) C
| promotion G A : proves (map Bang G) A -> proves (map Bang G) (Bang A)
| one_left G C : proves G C -> proves (One :: G) C
| one_right : proves [] One
| zero_left G C : proves (Zero :: G) C
| top_right G : proves G Top
| tensor_left G A B C : proves (A :: B :: G) C -> proves (Tensor A B :: G) C
| tensor_right G D A B : proves G A -> proves D B -> proves (G ++ D) (Tensor A B)
| implies_left G D A B C : proves G A -> proves (B :: D) C -> proves (Implies A B :: G ++ D) C
| implies_right G A B : proves (A :: G) B -> proves G (Implies A B)
| with_left_1 G A B C : proves (A :: G) C -> proves (With A B :: G) C
| with_left_2 G A B C : proves (B :: G) C -> proves (With A B :: G) C
| with_right G A B : proves G A -> proves G B -> proves G (With A B)
| plus_left G A B C : proves (A :: G) C -> proves (B :: G) C -> proves (Plus A B :: G) C
| plus_right_1 G A B : proves G A -> proves G (Plus A B)
| plus_right_2 G A B : proves G B -> proves G (Plus A B)
| forall_left G A C t : proves (A t :: G) C -> proves (All A :: G) C
| forall_right G A : (forall x, proves G (A x)) -> proves G (All A)
| exists_left G A C : (forall x, proves (A x :: G) C) -> proves (Ex A :: G) C
| exists_right G A t : proves G (A t) -> proves G (Ex A).

(* The structural rules at one stroke: pick hypotheses by position. One with `!` can be picked
   again, or never. *)
Definition is_bang (A : formula) : bool := match A with Bang _ => true | _ => false end.

Fixpoint picked (positions : list nat) (G : list formula) : list formula :=
  match positions with
  | [] => filter (fun A => negb (is_bang A)) G
  | n :: rest =>
    match skipn n G with
    | [] => G
    | A :: D => A :: picked rest (if is_bang A then G else firstn n G ++ D)
    end
  end.

Lemma to_middle D A G C : proves (A :: D ++ G) C -> proves (D ++ A :: G) C.
Proof. apply exchange, Permutation_middle. Qed.

Lemma to_front D A G C : proves (D ++ A :: G) C -> proves (A :: D ++ G) C.
Proof. apply exchange, Permutation_sym, Permutation_middle. Qed.

Lemma pick_after positions : forall G D C, proves (D ++ picked positions G) C -> proves (D ++ G) C.
Proof.
  induction positions as [|n rest later]; simpl.
  - induction G as [|A G inner]; simpl; intros D C H; [exact H|]. apply to_middle.
    destruct A; simpl in H; try (apply (inner (_ :: D)), to_front, H).
    apply weakening, inner, H.
  - intros G D C H. pose proof (firstn_skipn n G) as whole.
    destruct (skipn n G) as [|A E]; [exact H|].
    apply to_front, (later _ (A :: D)) in H. simpl in H.
    destruct (is_bang A) eqn:kind.
    + destruct A; try discriminate. rewrite <- whole in H |- *. rewrite app_assoc in *.
      apply to_middle, contraction. apply (to_front (_ :: _)). exact H.
    + rewrite <- whole. rewrite app_assoc in *. apply to_middle, H.
Qed.

Lemma pick positions G C : proves (picked positions G) C -> proves G C.
Proof. apply (pick_after positions G []). Qed.
