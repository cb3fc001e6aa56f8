#lang racket/base
;; Threads over one shared cell, as in examples/calculi/threads.calc. It explores the term in a file,
;; and prints the number of states and the seconds.
(require redex/reduction-semantics)

(define-language threads
  (t ::= natural read (add t t) (write t) (seq t t) (par t t))
  (E ::= hole (add E t) (add natural E) (write E) (seq E t) (par E t) (par t E)))

(define step
  (reduction-relation
   threads
   (--> ((in-hole E read) natural) ((in-hole E natural) natural))
   (--> ((in-hole E (add natural_0 natural_1)) natural)
        ((in-hole E ,(+ (term natural_0) (term natural_1))) natural))
   (--> ((in-hole E (write natural_0)) natural) ((in-hole E natural_0) natural_0))
   (--> ((in-hole E (seq natural_0 t)) natural) ((in-hole E t) natural))
   (--> ((in-hole E (par natural_0 natural_1)) natural) ((in-hole E 0) natural))))

(define program (call-with-input-file (vector-ref (current-command-line-arguments) 0) read))
(define start (current-inexact-milliseconds))
(define reached (apply-reduction-relation* step (list program 0) #:all? #t #:cache-all? #t))
(printf "~a ~a\n" (add1 (length reached)) (/ (- (current-inexact-milliseconds) start) 1000.))
