;; Exception structs, and the ways to raise and to handle them.
(define-library (boxwood racket exceptions)
  (import-on-use (boxwood internal) (prefix (boxwood control) core:) (boxwood racket arguments)
                 (boxwood racket structs) (only (boxwood racket output) formatted))
  (export as-exception match-failure raise-arity-mismatch raise-contract-error raise-division-by-zero

          call-with-exception-handler current-continuation-marks error raise raise-argument-error
          raise-arguments-error raise-mismatch-error raise-result-error raise-syntax-error raise-type-error
          raise-user-error with-handlers (rename with-handlers with-handlers*)

          exn-continuation-marks exn-message exn:break? exn:fail:contract:arity?
          exn:fail:contract:divide-by-zero? exn:fail:contract:variable? exn:fail:contract?
          exn:fail:filesystem? exn:fail:read? exn:fail:syntax? exn:fail:unsupported? exn:fail:user? exn:fail?
          exn:misc:match? exn? make-exn make-exn:fail make-exn:fail:contract make-exn:fail:contract:arity
          make-exn:fail:contract:divide-by-zero make-exn:fail:unsupported make-exn:fail:user struct:exn
          struct:exn:fail struct:exn:fail:contract struct:exn:fail:contract:arity
          struct:exn:fail:contract:divide-by-zero struct:exn:fail:unsupported struct:exn:fail:user)
  (declare never-returns error raise)
  (begin
    (define (exception-type name parent)
      (make-struct-type name '(message continuation-marks) parent 'transparent #f '()))

    (define struct:exn (exception-type 'exn #f))
    (define struct:exn:fail (exception-type 'exn:fail struct:exn))
    (define struct:exn:fail:contract (exception-type 'exn:fail:contract struct:exn:fail))
    (define struct:exn:fail:contract:arity (exception-type 'exn:fail:contract:arity struct:exn:fail:contract))
    (define struct:exn:fail:contract:divide-by-zero
      (exception-type 'exn:fail:contract:divide-by-zero struct:exn:fail:contract))
    (define struct:exn:fail:contract:variable
      (exception-type 'exn:fail:contract:variable struct:exn:fail:contract))
    (define struct:exn:fail:filesystem (exception-type 'exn:fail:filesystem struct:exn:fail))
    (define struct:exn:fail:read (exception-type 'exn:fail:read struct:exn:fail))
    (define struct:exn:fail:syntax (exception-type 'exn:fail:syntax struct:exn:fail))
    (define struct:exn:fail:unsupported (exception-type 'exn:fail:unsupported struct:exn:fail))
    (define struct:exn:fail:user (exception-type 'exn:fail:user struct:exn:fail))
    (define struct:exn:misc:match (exception-type 'exn:misc:match struct:exn:fail))

    (define-syntax predicate (syntax-rules () ((_ type) (lambda (object) (%instance? object type)))))

    (define exn? (predicate struct:exn))
    (define exn:fail? (predicate struct:exn:fail))
    (define exn:fail:contract? (predicate struct:exn:fail:contract))
    (define exn:fail:contract:arity? (predicate struct:exn:fail:contract:arity))
    (define exn:fail:contract:divide-by-zero? (predicate struct:exn:fail:contract:divide-by-zero))
    (define exn:fail:contract:variable? (predicate struct:exn:fail:contract:variable))
    (define exn:fail:filesystem? (predicate struct:exn:fail:filesystem))
    (define exn:fail:read? (predicate struct:exn:fail:read))
    (define exn:fail:syntax? (predicate struct:exn:fail:syntax))
    (define exn:fail:unsupported? (predicate struct:exn:fail:unsupported))
    (define exn:fail:user? (predicate struct:exn:fail:user))
    (define exn:misc:match? (predicate struct:exn:misc:match))
    ;; An interrupt ends the program, so no handler ever gets one.
    (define (exn:break? object) #f)

    (define-syntax constructor
      (syntax-rules ()
        ((_ type)
         (lambda (message marks)
           (check (%struct-type-part type 'name) (string? message) "a string" message)
           (%record type message marks)))))

    (define make-exn (constructor struct:exn))
    (define make-exn:fail (constructor struct:exn:fail))
    (define make-exn:fail:contract (constructor struct:exn:fail:contract))
    (define make-exn:fail:contract:arity (constructor struct:exn:fail:contract:arity))
    (define make-exn:fail:contract:divide-by-zero (constructor struct:exn:fail:contract:divide-by-zero))
    (define make-exn:fail:unsupported (constructor struct:exn:fail:unsupported))
    (define make-exn:fail:user (constructor struct:exn:fail:user))

    (define (exn-message exception) (%check-instance exception struct:exn 'exn-message) (%field exception 1))

    (define (exn-continuation-marks exception)
      (%check-instance exception struct:exn 'exn-continuation-marks)
      (%field exception 2))

    (define-record-type continuation-mark-set (current-continuation-marks) #f)

    ;;; Raising

    (define raise (case-lambda ((object) (core:raise object)) ((object barrier?) (core:raise object))))

    (define (raise-as type . texts)
      (core:raise (%record type (apply string-append texts) (current-continuation-marks))))

    (define (shown object) (%racket-text object 3))

    (define (prefix who name)
      (check who (symbol? name) "a symbol" name)
      (string-append (symbol->string name) ": "))

    (define (message-from who source more)
      (cond ((string? source)
             (do ((rest more (cdr rest))
                  (text source (string-append text " " (shown (car rest)))))
                 ((null? rest) text)))
            ((not (symbol? source)) (%wrong-argument who "(or/c symbol? string?)" source))
            ((null? more) (string-append "error: " (symbol->string source)))
            (else (string-append (prefix who source) (formatted who (car more) (cdr more))))))

    (define (error source . more) (raise-as struct:exn:fail (message-from 'error source more)))

    (define (raise-user-error source . more)
      (raise-as struct:exn:fail:user (message-from 'raise-user-error source more)))

    (define (raise-contract-error . texts) (apply raise-as struct:exn:fail:contract texts))

    (define (raise-division-by-zero . texts) (apply raise-as struct:exn:fail:contract:divide-by-zero texts))

    ;; `more` is the value, or its position and then all the arguments.
    (define (culprit more) (if (pair? (cdr more)) (list-ref (cdr more) (car more)) (car more)))

    (define (raise-argument-error name expected value . more)
      (raise-contract-error (prefix 'raise-argument-error name) "contract violation\n  expected: " expected
                            "\n  given: " (shown (culprit (cons value more)))))

    (define (raise-result-error name expected value . more)
      (raise-contract-error (prefix 'raise-result-error name) "contract violation\n  expected: " expected
                            "\n  result: " (shown (culprit (cons value more)))))

    (define (raise-type-error name expected value . more)
      (raise-contract-error (prefix 'raise-type-error name) "expected argument of type <" expected
                            ">; given: "
                            (shown (culprit (cons value more)))))

    (define (raise-mismatch-error name message value)
      (raise-contract-error (prefix 'raise-mismatch-error name) message (shown value)))

    (define (raise-arguments-error name message . fields)
      (do ((rest fields (cddr rest))
           (text message (string-append text "\n  " (car rest) ": " (shown (cadr rest)))))
          ((null? rest) (raise-contract-error (prefix 'raise-arguments-error name) text))))

    (define (raise-syntax-error name message . forms)
      (raise-as struct:exn:fail:syntax (prefix 'raise-syntax-error (or name '?)) message
                (if (pair? forms)
                    (string-append "\n  in: " (formatted 'raise-syntax-error "~s" (list (car forms))))
                    "")))

    (define (raise-arity-mismatch name count)
      (raise-as struct:exn:fail:contract:arity (symbol->string name)
                ": arity mismatch;\n the expected number of arguments does not match the given number"
                "\n  given: " (number->string count)))

    (define (match-failure who object)
      (raise-as struct:exn:misc:match (symbol->string who) ": no matching clause for " (shown object)))

    ;;; Handling

    ;; What a handler gets for `raised`, which a primitive gives as an error object.
    (define (as-exception raised)
      (if (error-object? raised)
          (let ((reworded (%racket-error raised)))
            (%record (case (car reworded)
                       ((exn:fail:contract) struct:exn:fail:contract)
                       ((exn:fail:contract:arity) struct:exn:fail:contract:arity)
                       ((exn:fail:contract:divide-by-zero) struct:exn:fail:contract:divide-by-zero)
                       ((exn:fail:contract:variable) struct:exn:fail:contract:variable)
                       ((exn:fail:filesystem) struct:exn:fail:filesystem)
                       ((exn:fail:read) struct:exn:fail:read)
                       ((exn:fail:syntax) struct:exn:fail:syntax)
                       (else struct:exn:fail))
                     (cdr reworded)
                     (current-continuation-marks)))
          raised))

    (define-syntax with-handlers
      (syntax-rules ()
        ((_ ((test handler) ...) body ...)
         (call-with-handlers (list (cons test handler) ...) (lambda () body ...)))))

    ;; The tests run after the escape, outside any `dynamic-wind` within `thunk`.
    (define (call-with-handlers clauses thunk)
      ((core:call-with-current-continuation
        (lambda (leave)
          (let ((results (core:with-exception-handler (lambda (raised)
                                                        (leave (lambda () (handle raised clauses))))
                                                      thunk)))
            (lambda () results))))))

    (define (handle raised clauses)
      (let ((exception (as-exception raised)))
        (let try ((rest clauses))
          (cond ((null? rest) (core:raise raised))
                (((caar rest) exception) ((cdar rest) exception))
                (else (try (cdr rest)))))))

    ;; What `handler` returns goes to the handler outside it.
    (define (call-with-exception-handler handler thunk)
      (core:with-exception-handler (lambda (raised) (core:raise (handler (as-exception raised)))) thunk))))
