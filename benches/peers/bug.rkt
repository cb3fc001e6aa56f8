#lang racket/base
;; Looks for one planted bug of Redex's benchmark with each of its generators in turn, and prints
;; the best generator and its seconds. Usage: racket bug.rkt MODEL-FOLDER/BUG SECONDS

(define arguments (current-command-line-arguments))
(define bug `(lib ,(format "redex/benchmark/models/~a.rkt" (vector-ref arguments 0))))
(define limit (string->number (vector-ref arguments 1)))

(define (part module name)
  (dynamic-require `(submod ,bug generators ,module) name))

;; The seconds until a generator finds the bug, or #f. An error in the model counts as found.
(define (search module limit)
  (define next ((part module 'get-generator)))
  (define check (part 'check-mod 'check))
  (define start (current-inexact-milliseconds))
  (define (loop)
    (define term (with-handlers ([exn:fail? (λ (_) #f)]) (next)))
    (when (or (not term) (with-handlers ([exn:fail? (λ (_) #f)]) (check term)))
      (loop)))
  (define worker (thread loop))
  (define is-found (sync/timeout limit worker))
  (kill-thread worker)
  (and is-found (/ (- (current-inexact-milliseconds) start) 1000.)))

(random-seed 1)
(define-values (best seconds)
  (for/fold ([best 'none] [seconds limit]) ([module '(typed-mod ordered-mod enum-mod adhoc-mod)])
    (define found (with-handlers ([exn:fail? (λ (_) #f)]) (search module seconds)))
    (if found (values module found) (values best seconds))))
(printf "~a ~a\n" best seconds)
