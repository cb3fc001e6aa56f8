(** Finds a transition, or a contradiction. *)
Ltac fires := machine_values; once first
  [ right; do 3 eexists; split; [econstructor; premise | ranks_first calculus_calls]
  | contradictory ].

Ltac moves := once first [by_cases 1 fires | by_cases 2 fires | by_cases 3 fires].

(** The three ways in which the calculus is live at a focus. [at_a_value] takes the first. *)
Ltac by_liveness alive at_a_value :=
  let step := fresh in
  destruct (live_cases unique _ alive) as [?|[(? & ? & ? & step & ?)|(? & step & ?)]];
  [ sorted
  | at_a_value
  | invert step; unpack; machine_calls; moves
  | invert step; unpack; moves ].

Lemma progress m : formed m -> live (read m) ->
  (exists w, m = Result w) \/ exists l m', move m l m'.
Proof.
  destruct 1; cbn [read]; intro alive; [left; eauto|..].
  all: by_liveness alive ltac:(once first
    [ solve [unpack; fires]
    | solve [by_layers ltac:(first
        [ unpack; fires
        | eapply (live_outside unique) in alive; [|econstructor; sorted];
          by_liveness alive ltac:(unpack; moves) ])]
    | unpack; moves ]).
Qed.

Lemma from_the_start program : is_program program ->
  correspond (calculus_start program) (machine_start program).
Proof.
  intro. change (calculus_start program) with (read (machine_start program)).
  apply (simulation_suffices unique formed read measure); [|exact simulation|exact progress|].
  - inversion 1; auto.
  - unfold is_program in *. well_formed.
Qed.
End Obligations.

Theorem correspondence : statement.
Proof. unfold statement. intros. apply from_the_start; assumption. Qed.
