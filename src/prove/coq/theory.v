(** * The proof: a stuttering simulation, for any calculus and machine *)

Section Determinism.
  Context {state : Type} (step : state -> list string -> state -> Prop).

  Lemma run_app n a ls b k ms c :
    run step n a ls b -> run step k b ms c -> run step (n + k) a (ls ++ ms) c.
  Proof. induction 1; intros; [assumption|]. rewrite <- app_assoc. econstructor; eauto. Qed.

  Lemma reaches_cons a l b ls c all :
    step a l b -> reaches step b ls c -> all = l ++ ls -> reaches step a all c.
  Proof. intros ? [n ?] ->. exists (S n). econstructor; eauto. Qed.

  Hypothesis deterministic : forall a l b l' b', step a l b -> step a l' b' -> l = l' /\ b = b'.

  (** A run that ends passes through every other run from the same state. *)
  Lemma run_through n a ls b : run step n a ls b -> forall k ms z, run step k a ms z -> halted step z ->
    exists j rest, k = n + j /\ ms = ls ++ rest /\ run step j b rest z.
  Proof.
    induction 1 as [|n a l b ls c first _ IH]; intros k ms z whole ends; [now exists k, ms|].
    destruct whole as [|k a l' b' ms z other whole]; [destruct (ends _ _ first)|].
    destruct (deterministic _ _ _ _ _ first other) as [<- <-].
    destruct (IH _ _ _ whole ends) as (j & rest & -> & -> & ?).
    exists j, rest. now rewrite app_assoc.
  Qed.

  Lemma diverges_after n a ls b : run step n a ls b -> diverges step a -> diverges step b.
  Proof.
    induction 1 as [|n a l b ls c first _ IH]; [trivial|]. intros (P & here & kept). apply IH.
    destruct (kept _ here) as (l' & b' & other & there).
    destruct (deterministic _ _ _ _ _ first other) as [_ ->]. now exists P.
  Qed.
End Determinism.

Lemma first_of_deterministic {state} (clause : nat -> state -> list string -> state -> Prop) :
  (forall rank a l b l' b', clause rank a l b -> clause rank a l' b' -> l = l' /\ b = b') ->
  forall a l b l' b', first_of clause a l b -> first_of clause a l' b' -> l = l' /\ b = b'.
Proof.
  intros same a l b l' b' (r & one & least) (r' & other & least').
  destruct (lt_eq_lt_dec r r') as [[?| ->]|?]; [exfalso| |exfalso]; eauto.
Qed.

(** [out p q] says that [q] is [p] with its innermost frame moved around the focus. *)
Record unique_decomposition (out : position -> position -> Prop) (depth : position -> nat) : Prop := {
  out_plug : forall p q, out p q -> plug p = plug q;
  climb : forall p, decomposition p ->
    p = root (plug p) \/ exists q, out p q /\ decomposition q /\ depth q < depth p;
  value_inside : forall p q, out p q -> at_value q -> at_value p;
  redex_inside : forall p q rank l r, out p q -> contraction rank q l r -> at_value p;
  one_frame : forall p p' q, out p q -> out p' q -> p = p' \/ at_value p \/ at_value p';
  redex_no_value : forall p rank l r, contraction rank p l r -> at_value p -> False;
  one_rule : forall rank p l r l' r',
    contraction rank p l r -> contraction rank p l' r' -> l = l' /\ r = r' }.

Definition live w := value w \/ exists l w', reduction w l w'.

Section Decomposition.
  Context {out depth} (U : unique_decomposition out depth).

  Inductive under : position -> position -> Prop :=
  | under_here p : under p p
  | under_frame p q r : under p q -> out q r -> under p r.

  Lemma under_first p q r : out p q -> under q r -> under p r.
  Proof. induction 2; eauto using under. Qed.

  Lemma under_value p q : under p q -> at_value q -> at_value p.
  Proof. induction 1; eauto using (value_inside _ _ U). Qed.

  Lemma under_root p : decomposition p -> under p (root (plug p)).
  Proof.
    induction p as [p IH] using (induction_ltof1 _ depth). intro formed.
    destruct (climb _ _ U p formed) as [<-|(q & step & ? & ?)]; [constructor|].
    rewrite (out_plug _ _ U _ _ step). eauto using under_first.
  Qed.

  (** The way from the root to a redex passes through every focus that is no value. *)
  Lemma on_the_way p top : under p top -> forall r rank l r', under r top -> contraction rank r l r' ->
    at_value p \/ under r p.
  Proof.
    induction 1 as [|p q top below IH step]; [auto|]. intros r rank l r' way redex.
    destruct way as [|r q' top way other].
    - left. eauto using under_value, (redex_inside _ _ U).
    - destruct (one_frame _ _ U _ _ _ step other) as [<-|[?|?]]; eauto using under_value.
      destruct (redex_no_value _ _ U _ _ _ _ redex). eauto using under_value.
  Qed.

  Lemma one_redex p q rank l p' rank' l' q' : decomposition p -> decomposition q -> plug p = plug q ->
    contraction rank p l p' -> contraction rank' q l' q' -> p = q.
  Proof.
    intros ?%under_root ?%under_root same one other. rewrite same in *.
    edestruct (on_the_way p) as [?|way]; [eassumption|idtac|exact other| |]; [assumption| |].
    - now destruct (redex_no_value _ _ U _ _ _ _ one).
    - destruct way; [reflexivity|]. destruct (redex_no_value _ _ U _ _ _ _ other).
      eauto using under_value, (redex_inside _ _ U).
  Qed.

  Lemma reduction_deterministic w l a l' b : reduction w l a -> reduction w l' b -> l = l' /\ a = b.
  Proof.
    intros (p & p' & ? & <- & one & <-) (q & q' & ? & same & other & <-).
    assert (q = p) as -> by (destruct one as (? & ? & _), other as (? & ? & _); eauto using one_redex).
    now destruct (first_of_deterministic _ (one_rule _ _ U) _ _ _ _ _ one other) as [-> ->].
  Qed.

  Lemma value_halted w : value w -> halted reduction w.
  Proof.
    intros done l w' (p & p' & ? & <- & (rank & redex & _) & _).
    eapply (redex_no_value _ _ U); eauto using under_value, under_root.
  Qed.

  (** What a closure that is a value or can step looks like, from any focus. *)
  Lemma live_cases p : live (plug p) -> decomposition p ->
    at_value p \/ (exists l p', first_of contraction p l p') \/ exists q, out q p /\ ~ at_value q.
  Proof.
    intros [done|(l & w & r & r' & formed & same & step & _)] top%under_root.
    - eauto using under_value.
    - apply under_root in formed. rewrite same in formed. pose proof step as (rank & redex & _).
      destruct (on_the_way _ _ top _ _ _ _ formed redex) as [?|way]; [auto|right].
      destruct way as [|r q]; [eauto|right]. exists q. split; [assumption|]. intro.
      eapply (redex_no_value _ _ U); eauto using under_value.
  Qed.

  Lemma live_outside p q : out p q -> live (plug p) -> live (plug q).
  Proof. intro step. now rewrite (out_plug _ _ U _ _ step). Qed.

  Lemma contract_at p l p' n w ls all z : decomposition p -> plug p = w -> first_of contraction p l p' ->
    run reduction n (plug p') ls z -> all = l ++ ls -> run reduction (S n) w all z.
  Proof. intros ? ? ? ? ->. econstructor; [exists p, p'|]; eauto. Qed.

  Section Simulation.
    Context (formed : configuration -> Prop) (read : configuration -> whole) (measure : configuration -> nat).

    Definition simulated m l m' := formed m' /\
      (l = [] /\ read m = read m' /\ measure m' < measure m \/ exists n, run reduction (S n) (read m) l (read m')).

    Hypothesis result : forall w, formed (Result w) -> value w /\ read (Result w) = w.
    Hypothesis simulation : forall m l m', move m l m' -> formed m -> simulated m l m'.
    Hypothesis progress : forall m, formed m -> live (read m) ->
      (exists w, m = Result w) \/ exists l m', move m l m'.

    Lemma machine_to_calculus m ls m' : reaches move m ls m' -> formed m ->
      formed m' /\ reaches reduction (read m) ls (read m').
    Proof.
      intros [n steps]. induction steps as [|n m l next ls m' step _ IH]; intro good.
      - split; [assumption|exists 0; constructor].
      - destruct (simulation _ _ _ step good) as (better & [(-> & -> & _)|[k first]]); [auto|].
        destruct (IH better) as (? & j & rest). split; [assumption|]. eexists. eapply run_app; eassumption.
    Qed.

    Lemma calculus_to_machine w : value w -> forall n m ls, formed m -> run reduction n (read m) ls w ->
      reaches move m ls (Result w).
    Proof.
      intros done n. induction n as [n shorter] using lt_wf_ind. intro m.
      induction m as [m smaller] using (induction_ltof1 _ measure). intros ls good steps.
      assert (alive : live (read m)) by (inversion steps; subst; [left|right]; eauto).
      destruct (progress m good alive) as [[v ->]|(l & next & step)].
      - destruct (result v good) as [also same]. rewrite same in steps.
        destruct steps as [|? ? ? ? ? ? more]; [exists 0; constructor|destruct (value_halted _ also _ _ more)].
      - destruct (simulation _ _ _ step good) as (better & [(-> & same & ?)|[k first]]).
        + rewrite same in steps. eapply reaches_cons; [exact step|apply smaller|]; eauto.
        + destruct (run_through _ reduction_deterministic _ _ _ _ first _ _ _ steps (value_halted _ done))
            as (j & rest & -> & -> & ?).
          eapply reaches_cons; [exact step|apply (shorter j)|]; eauto. lia.
    Qed.

    (** A machine that runs for ever comes to a transition that is not silent. *)
    Lemma next_contraction m : formed m -> diverges move m ->
      exists n ls m', run reduction (S n) (read m) ls (read m') /\ formed m' /\ diverges move m'.
    Proof.
      induction m as [m smaller] using (induction_ltof1 _ measure). intros good (P & here & kept).
      destruct (kept _ here) as (l & next & step & there). assert (diverges move next) by now exists P.
      destruct (simulation _ _ _ step good) as (? & [(_ & -> & ?)|[? ?]]); eauto 6.
    Qed.

    Lemma diverge_together m : formed m -> diverges reduction (read m) <-> diverges move m.
    Proof.
      intro good. split; intro endless.
      - exists (fun m => formed m /\ diverges reduction (read m)). split; [auto|]. clear m good endless.
        intros m [good endless]. pose proof endless as (P & here & kept).
        destruct (kept _ here) as (l & w & step & _).
        destruct (progress m good) as [[v ->]|(l' & next & moved)]; [right; eauto| |].
        + destruct (result v good) as [done same]. rewrite same in step. destruct (value_halted _ done _ _ step).
        + exists l', next. destruct (simulation _ _ _ moved good) as (? & [(_ & <- & _)|[? ?]]);
            eauto 6 using (diverges_after _ reduction_deterministic).
      - exists (fun w => exists n ls m, run reduction n w ls (read m) /\ formed m /\ diverges move m).
        split; [exists 0, [], m; auto using run_nil|]. clear m good endless.
        intros w (n & ls & m & steps & good & endless). inversion steps; subst; [|eauto 9].
        destruct (next_contraction m good endless) as (? & ? & ? & more & ? & ?). inversion more; eauto 9.
    Qed.

    Theorem simulation_suffices m : formed m -> correspond (read m) m.
    Proof.
      intro good. split; [|split; [|now apply diverge_together]].
      - intros ls w. split.
        + intros [[n steps] done]. eapply calculus_to_machine; eassumption.
        + intros [last steps]%machine_to_calculus; [|assumption].
          destruct (result _ last) as [done same]. rewrite same in steps. auto.
      - intros ls m' [last steps]%machine_to_calculus unfinished blocked; [|assumption]. exists (read m').
        assert (dead : ~ live (read m')).
        { intros [[w ?]|(l & next & ?)]%progress; [eapply unfinished|eapply blocked|]; eassumption. }
        split; [assumption|]. split; repeat intro; apply dead; [left|right]; eauto.
    Qed.
  End Simulation.
End Decomposition.

(** * Tactics *)

(** Marks what a recursive lemma gave, so that it is not given to the lemma again. *)
Inductive Derived (fact : Prop) : Prop := derived : fact -> Derived fact.
Arguments derived {fact}.

Ltac invert H := inversion H; clear H; subst.

Ltac is_formed t := lazymatch t with ?f _ => is_formed f | _ => is_constructor t end.

(** Takes apart each fact about the sort of a term whose form is known. *)
Ltac unpack := repeat match goal with
  | H : ?P ?t |- _ => is_sort P; is_formed t; invert H
  | H : ?P ?t |- _ => has_one_production P; is_var t; invert H
  | H : at_value _ |- _ => cbn [at_value] in H
  end.

(** Splits the unknown [t] by its productions. *)
Ltac split_unknown t := repeat match goal with H : ?P t |- _ => is_sort P; invert H end; unpack.

(** Solves the goal with [finish], after at most [n] splits of unknowns that it mentions. *)
Ltac by_cases n finish := once first
  [ solve [finish]
  | lazymatch n with S ?n => match goal with
      H : ?P ?t |- context [?t] => is_var t; is_sort P; solve [split_unknown t; by_cases n finish] end end ].

Ltac sorted := once solve [cbn [at_value decomposition]; repeat simple apply conj; by_cases 1 ltac:(auto 30 with sorts nocore)].

Ltac contradictory := once solve
  [ exfalso; first
    [ lia | congruence
    | match goal with H : ~ _ |- _ => apply H; sorted end
    | match goal with H : forall _, _ |- _ => eapply H; first [reflexivity | eassumption | sorted | lia] end ] ].

(** An unknown may have two sorts that share no member. *)
Ltac impossible := first
  [ contradictory
  | match goal with H : ?P ?t, G : ?Q ?t |- _ => is_var t; is_sort P; is_sort Q; solve [split_unknown t; contradictory] end ].

Ltac premise := lazymatch goal with
  | |- forall _, _ => first [assumption | intros; repeat match goal with H : @eq term _ _ |- _ => invert H end; unpack; impossible]
  | |- ?P _ => tryif is_sort P then sorted else first [eassumption | reflexivity | lia | congruence]
  | _ => first [eassumption | reflexivity | lia | congruence]
  end.

(** Shows that no clause of a lower rank applies: if it did, so would one of the other side. *)
Ltac outranked := match goal with
  least : forall lower _ _, _ -> lower < _ -> False |- _ => eapply least; [econstructor; premise | lia] end.
Ltac ranks_first convert :=
  let other := fresh in intros ? ? ? other ?;
  first [lia | invert other; try lia; unpack; convert; once first [outranked | impossible]].

(** The cases of the lemmas about functions, once their induction hypotheses are there. *)
Ltac same_result :=
  let other := fresh in intros ? other; invert other;
  repeat match goal with IH : Derived _ |- _ =>
    destruct IH as [IH]; try match goal with H : _ |- _ => apply IH in H; clear IH; invert H end end;
  first [reflexivity | congruence | unpack; impossible].
Ltac on_machine :=
  intros; unpack;
  repeat match goal with IH : Derived _ |- _ => destruct IH as [[? ?]]; [sorted .. |] end;
  unpack; (split; [econstructor; premise | sorted]).
