#lang racket/base
;; Racket's own pairs are immutable, so the programs get its mutable ones under the R7RS names.
(require (only-in r5rs cons car cdr set-car! set-cdr! pair? list length reverse map for-each cadr delay force))

(define exact inexact->exact)
(define inexact exact->inexact)
(define (current-jiffy) (exact (round (* 1000 (current-inexact-monotonic-milliseconds)))))
(define (jiffies-per-second) 1000000)
