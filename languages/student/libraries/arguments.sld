;; The checks that the procedures of Advanced Student make of their arguments.
(define-library (boxwood student arguments)
  (import-on-use (boxwood internal) (boxwood student support))
  (re-export (only (boxwood racket math) natural?))
  (export accepts? check check-list)
  (begin
    (define-syntax check
      (syntax-rules ()
        ((_ who right? wanted value)
         (unless (right? value) (error who "expected " wanted ", but received " (shown value))))))

    (define (ordinal position)
      (string-append (number->string position) (case position ((1) "st") ((2) "nd") ((3) "rd") (else "th"))))

    (define (check-list who position items)
      (unless (list? items) (error who (ordinal position) " argument must be a list, given " (shown items))))

    (define (accepts? object count)
      (and (procedure? object)
           (let loop ((arities (%procedure-arities object)))
             (and (pair? arities)
                  (or (<= (caar arities) count (or (cdar arities) count)) (loop (cdr arities)))))))))
