;; racket/bool
(define-library (boxwood racket bool)
  (import-on-use (boxwood internal))
  (re-export (only (boxwood internal) boolean=? symbol=?))
  (export false false? implies nand nor true xor)
  (begin
    (define true #t)
    (define false #f)
    (define (false? object) (not object))
    (define (xor one other) (if one (and (not other) one) other))

    (define-syntax nand (syntax-rules () ((_ test ...) (not (and test ...)))))
    (define-syntax nor (syntax-rules () ((_ test ...) (not (or test ...)))))
    (define-syntax implies (syntax-rules () ((_ premise conclusion) (if premise conclusion #t))))))
