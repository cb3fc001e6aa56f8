Require Import List ZArith Lia String Wf_nat.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope list_scope.

(** * Runs *)

(** A name is written in a program, or made by a rule. *)
Inductive name := Written (text : string) | Made (number : Z).

(** A step carries the name of its rule. An equation or a silent transition carries none. *)
Section Runs.
  Context {state : Type} (step : state -> list string -> state -> Prop).

  Inductive run : nat -> state -> list string -> state -> Prop :=
  | run_nil a : run 0 a [] a
  | run_cons n a l b ls c : step a l b -> run n b ls c -> run (S n) a (l ++ ls) c.

  Definition reaches a ls b := exists n, run n a ls b.
  Definition halted a := forall l b, ~ step a l b.
  Definition diverges a :=
    exists P : state -> Prop, P a /\ forall x, P x -> exists l y, step x l y /\ P y.
End Runs.

(** Each clause has a rank, and gives way to any of a lower rank that applies. *)
Definition first_of {state} (clause : nat -> state -> list string -> state -> Prop) a l b :=
  exists rank, clause rank a l b /\ forall lower l' b', clause lower a l' b' -> lower < rank -> False.
