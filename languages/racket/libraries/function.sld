;; racket/function
(define-library (boxwood racket function)
  (import-on-use (boxwood internal) (boxwood racket arguments) (only (boxwood racket pairs) andmap ormap))
  (export conjoin const curry curryr disjoin identity negate thunk thunk*)
  (begin
    (define (identity object) object)
    (define (const result) (let ((const (lambda ignored result))) const))

    (define-syntax thunk (syntax-rules () ((_ body ...) (lambda () body ...))))
    (define-syntax thunk* (syntax-rules () ((_ body ...) (lambda ignored body ...))))

    (define (negate test)
      (check-procedure 'negate test)
      (lambda arguments (not (apply test arguments))))

    (define (conjoin . tests) (lambda arguments (andmap (lambda (test) (apply test arguments)) tests)))
    (define (disjoin . tests) (lambda arguments (ormap (lambda (test) (apply test arguments)) tests)))

    ;; The first arguments lead to a call only if no more could follow, and later ones once there are enough.
    (define (currying who procedure join first)
      (check-procedure who procedure)
      (let ((arities (%procedure-arities procedure)))
        (define (waiting held)
          (define (curried . more)
            (let ((all (join held more)))
              (if (ormap (lambda (arity) (>= (length all) (car arity))) arities)
                  (apply procedure all)
                  (waiting all))))
          curried)
        (define (starting . held)
          (if (andmap (lambda (arity) (and (cdr arity) (>= (length held) (cdr arity)))) arities)
              (apply procedure held)
              (waiting held)))
        (if (null? first) starting (apply starting first))))

    (define (curry procedure . first) (currying 'curry procedure append first))
    (define (curryr procedure . first)
      (currying 'curryr procedure (lambda (held more) (append more held)) first))))
