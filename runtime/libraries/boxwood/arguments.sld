;; Checks of arguments, which blame the procedure `who`.
(define-library (boxwood arguments)
  (import-on-use (boxwood internal) (scheme base))
  (export check-count check-number check-procedure check-walk check-range higher-order-lambda length-of-bytevector
          length-of-string length-of-vector check-up-to expect expect-procedures expect-list expect-index
          optional-lambda)
  (begin
    ;; The `expect` forms are macros, for procedures that must stay small enough to inline.
    (define-syntax expect
      (syntax-rules ()
        ((_ who valid? expected value ...)
         (begin (unless (valid? value) (%wrong-argument who expected value)) ...))))

    (define-syntax expect-procedures
      (syntax-rules () ((_ who value ...) (expect who procedure? "a procedure" value ...))))

    (define-syntax expect-list (syntax-rules () ((_ who value ...) (expect who list? "a list" value ...))))

    (define-syntax index? (syntax-rules () ((_ value) (and (fixnum? value) (>= value 0)))))

    (define-syntax expect-index
      (syntax-rules () ((_ who value ...) (expect who index? "an index" value ...))))

    (define (check-count who count)
      (unless (and (exact-integer? count) (>= count 0))
        (%wrong-argument who "an exact integer that is not negative" count)))

    (define (check-number who object)
      (unless (number? object) (%wrong-argument who "a number" object)))

    (define (check-procedure who object)
      (unless (procedure? object) (%wrong-argument who "a procedure" object)))

    ;; The check of a `list-walker`.
    (define (check-walk who procedure . lists) (check-procedure who procedure))

    ;; A `case-lambda` whose first argument must be a procedure.
    (define-syntax higher-order-lambda
      (syntax-rules ()
        ((_ who ((procedure . formals) body ...) ...)
         (case-lambda ((procedure . formals) (check-procedure who procedure) body ...) ...))))

    ;; (optional-lambda (required ...) ((optional default) ...) body ...) is a `case-lambda` with a copy
    ;; of the body in each clause. A default can use the parameters before it.
    (define-syntax optional-lambda
      (syntax-rules ()
        ((_ required optional body ...) (optional-clauses required optional (let () body ...)))))

    (define-syntax optional-clauses
      (syntax-rules ()
        ((_ given () body clause ...) (case-lambda clause ... (given body)))
        ((_ (given ...) ((name default) more ...) body clause ...)
         (optional-clauses (given ... name) (more ...) body
                           clause ... ((given ...) (let* ((name default) more ...) body))))))

    (define (length-of-vector who object)
      (if (vector? object) (vector-length object) (%wrong-argument who "a vector" object)))

    (define (length-of-string who object)
      (if (string? object) (string-length object) (%wrong-argument who "a string" object)))

    (define (length-of-bytevector who object)
      (if (bytevector? object) (bytevector-length object) (%wrong-argument who "a bytevector" object)))

    (define (check-range who start end size)
      (check-bound who "an index" start 0 size)
      (check-bound who "an index" end start size))

    (define (check-up-to who role integer most) (check-bound who role integer 0 most))

    (define (check-bound who role integer least most)
      (unless (and (fixnum? integer) (<= least integer most)) (wrong-bound who role integer least most)))

    (define (wrong-bound who role integer least most)
      (%wrong-argument who
                       (string-append role " from " (number->string least) " to " (number->string most))
                       integer))))
