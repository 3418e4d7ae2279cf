;; What the keywords of Advanced Student expand into, and the errors that its libraries raise.
(define-library (boxwood student support)
  (import (boxwood internal) (only (boxwood control) raise) (only (boxwood racket control) begin0 time)
          (only (boxwood racket structs) make-struct-type struct?))
  (export error shown make-structure-type)
  (declare never-returns error)
  (begin
    (define-syntax shown (syntax-rules () ((_ value) (%student-shown value))))

    (define (error . parts)
      (define (join parts)
        (if (null? parts)
            ""
            (string-append (if (string? (car parts)) (car parts) (shown (car parts))) (join (cdr parts)))))
      (define text
        (if (and (pair? parts) (symbol? (car parts)))
            (string-append (symbol->string (car parts)) (if (null? (cdr parts)) ":" ": ") (join (cdr parts)))
            (join parts)))
      (raise (%make-error text '())))

    (define (print-result value)
      (unless (eq? value (if #f #f))
        (write-string (%student-text value))
        (newline)))

    ;; Unlike void, it is printed.
    (define set!-result (%record (%make-record-type 'set!-result '())))

    (define (question who answer)
      (if (boolean? answer) answer (error who "question result is not true or false: " (shown answer))))

    (define (no-true-question) (error 'cond "all question results were false"))
    (define (no-matching-choice) (error 'case "the expression matched none of the choices"))
    (define (unfinished dots) (error dots "expected a finished expression, but found a template"))

    (define (make-structure-type name fields) (make-struct-type name fields #f 'transparent #f '()))

    ;; What `shared` fills an object with at first. It is a list, so that `cons` takes it.
    (define blank '())

    (define (copy-into! target source)
      (cond ((pair? source) (set-car! target (car source)) (set-cdr! target (cdr source)))
            ((vector? source) (vector-copy! target 0 source))
            ((box? source) (set-box! target (unbox source)))
            ((and (struct? source) (eq? (%struct-type source) (%struct-type target)))
             (do ((index (length (%struct-type-part (%struct-type source) 'fields)) (- index 1)))
                 ((= index 0))
               (%set-field! target index (%field source index))))
            (else
             (error 'shared "expected a constructor to make a structure, but it made " (shown source)))))))
