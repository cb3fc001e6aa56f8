#lang racket/base
;; Normal order, as in examples/calculi/normal-order.calc. It reduces the term in a file, which must
;; give the identity, and prints the number of steps and the seconds.
(require redex/reduction-semantics)

(define-language normal
  (t ::= x (lam x t) (t t))
  (m ::= x (m v))
  (v ::= m (lam x v))
  (E ::= R (lam x E))
  (R ::= hole (R t) (m E))
  (x ::= variable-not-otherwise-mentioned)
  #:binding-forms (lam x t #:refers-to x))

(define step
  (reduction-relation
   normal
   (--> (in-hole E ((lam x t_0) t_1)) (in-hole E (substitute t_0 x t_1)))))

(define program (call-with-input-file (vector-ref (current-command-line-arguments) 0) read))
(define start (current-inexact-milliseconds))
(define steps
  (let reduce ([t program] [steps 0])
    (define next (apply-reduction-relation step t))
    (cond [(pair? next) (reduce (car next) (add1 steps))]
          [(alpha-equivalent? normal t '(lam x x)) steps]
          [else (error 'normal-order "~a is not the identity" t)])))
(printf "~a ~a\n" steps (/ (- (current-inexact-milliseconds) start) 1000.))
