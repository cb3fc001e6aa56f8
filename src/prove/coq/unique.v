Lemma unique : unique_decomposition out depth.
Proof.
  split.
  - destruct 1; reflexivity.
  - intros [] formed. cbn [decomposition] in formed. decompose [and] formed.
    by_layers ltac:(once first
      [left; reflexivity | right; eexists; split; [econstructor; sorted | split; [sorted | arithmetic]]]).
  - destruct 1; intro; unpack; first [sorted | impossible].
  - destruct 1; intro redex; invert redex; unpack; first [sorted | impossible].
  - destruct 1; intro other; invert other;
      first [left; reflexivity | right; left; sorted | right; right; sorted | unpack; impossible].
  - destruct 1; intro; unpack; impossible.
  - destruct 1; intro other; invert other; same_calls;
      first [split; reflexivity | split; congruence | unpack; impossible].
Qed.
