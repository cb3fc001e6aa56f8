(** * Some runs, with the rules and the values that [rhoj trace] gives *)

Ltac computed := lazymatch goal with
  | |- _ <> _ => discriminate
  | |- forall _, _ => intros; repeat match goal with H : @eq term _ _ |- _ => invert H end; unpack; first [lia | congruence]
  | |- _ = _ => reflexivity
  | |- (_ < _)%Z => lia
  | |- (_ <= _)%Z => lia
  | _ => solve [econstructor; computed]
  end.
Ltac nothing_lower := let other := fresh in intros ? ? ? other ?;
  first [lia | invert other; try lia; unpack; first [lia | congruence]].
Ltac steps := lazymatch goal with
  | |- reaches _ (Result _) _ _ => exists 0; apply run_nil
  | _ => eapply reaches_cons; [eexists; split; [once computed | nothing_lower] | simpl; steps | reflexivity]
  end.
Ltac runs := eexists; split; [apply (correspondence); [unfold is_program; computed | unfold machine_start; steps] | reflexivity].
