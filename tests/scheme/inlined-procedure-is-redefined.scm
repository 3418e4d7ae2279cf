;; With eval in reach any global may change, also one whose body has been copied to its callers.
(import (scheme base) (scheme write) (scheme eval) (scheme repl))

(define (run form) (eval form (interaction-environment)))
(define (show value) (write value) (newline))

(define (twice f x) (f (f x)))
(define (tagger) (lambda () '(tag)))
(define (total) (do ((i 0 (+ i 1)) (sum 0 (twice (lambda (n) (+ n 1)) sum))) ((= i 3000) sum)))

(show (total))
(run '(define (twice f x) (f x)))
(show (total))
(show (run '(twice - 5)))

;; A definition that never ran changes nothing.
(guard (e (#t #f)) (run '(begin (raise 'early) (define (twice f x) (f 0)))))
(show (run '(twice - 5)))

;; The operator is evaluated first.
(show (twice - (begin (set! twice list) 1)))
(show (cadr (twice - 1)))
(set! twice 5)
(show (guard (e (#t 'no-procedure)) (total)))

;; A literal is one object in every copy.
(show (eq? ((tagger)) (run '((tagger)))))
