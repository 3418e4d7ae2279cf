;; Each built-in library also exports the primitives whose row in the primitive table names it.
(define-library (scheme base)
  (import (boxwood internal) (boxwood control))
  (import-on-use (boxwood walks))
  (export ... => _ and begin case cond cond-expand define define-record-type define-syntax define-values
          do else guard if include include-ci lambda let let* let*-values let-syntax let-values letrec
          letrec* letrec-syntax or parameterize quasiquote quote set! syntax-error syntax-rules unless
          unquote unquote-splicing when

          assoc call-with-current-continuation (rename call-with-current-continuation call/cc)
          call-with-port call-with-values current-error-port current-input-port current-output-port
          dynamic-wind error for-each make-parameter map member raise raise-continuable string-for-each
          string-map vector-for-each vector-map with-exception-handler)
  (begin
    (define current-input-port (%port-parameter 0))
    (define current-output-port (%port-parameter 1))
    (define current-error-port (%port-parameter 2))

    (define (call-with-port port procedure)
      (unless (port? port) (%wrong-argument 'call-with-port "a port" port))
      (let ((results (procedure port)))
        (close-port port)
        results))

    ;; The mapping procedures change nothing that they have returned, since a continuation may return into
    ;; them twice.

    (define (unchecked . lists) #t)

    (define map
      (list-walker 'map (procedure) (unchecked) (call last? next) ()
        (let ((result (call procedure))) (cons result (next)))
        '()))

    (define for-each
      (list-walker 'for-each (procedure) (unchecked) (call last? next) ()
        (begin (call procedure) (next))
        (if #f #f)))

    (define (checked-vector-length who vector)
      (if (vector? vector) (vector-length vector) (%wrong-argument who "a vector" vector)))

    (define (checked-string-length who string)
      (if (string? string) (string-length string) (%wrong-argument who "a string" string)))

    (define (checked-character result)
      (if (char? result) result (%wrong-argument 'string-map "a character from the procedure" result)))

    (define-syntax each-element
      (syntax-rules ()
        ((_ length-of ref)
         (indexed-walker (procedure sequence) length-of ref (size call)
           (let loop ((index 0))
             (when (< index size) (call procedure index) (loop (+ index 1))))))))

    (define vector-for-each (each-element (checked-vector-length 'vector-for-each) vector-ref))
    (define string-for-each (each-element (checked-string-length 'string-for-each) string-ref))

    (define-syntax tabulate
      (syntax-rules ()
        ((_ (index size) item)
         (let loop ((results (make-vector size vacant)) (index 0))
           (if (< index size) (loop (put-once results index 1 item) (+ index 1)) results)))))

    (define vector-map
      (indexed-walker (procedure vector) (checked-vector-length 'vector-map) vector-ref (size call)
        (tabulate (index size) (call procedure index))))

    (define string-map
      (indexed-walker (procedure string) (checked-string-length 'string-map) string-ref (size call)
        (vector->string (tabulate (index size) (checked-character (call procedure index))))))

    ;; The first tail of `items` whose car satisfies `found?`, or #f. To remember a pair in search of a cycle would
    ;; keep the list alive. So it looks ahead, ever more rarely, and complains once it has been all the way round.
    (define (find-tail who expected found? items)
      (define (cycles-within? start steps)
        (let race ((slow start) (fast start) (steps steps))
          (and (> steps 0) (pair? fast) (pair? (cdr fast))
               (or (eq? (cdr slow) (cddr fast)) (race (cdr slow) (cddr fast) (- steps 1))))))
      ;; A list that is circular from near its start stays alive anyway, so a message can show all of it.
      (let ((is-tail (pair? items)) (whole (and (cycles-within? items 4) items)))
        (let loop ((rest items) (left 64) (stride 64) (is-circular #f))
          (cond ((null? rest) #f)
                ((not (pair? rest)) (%wrong-argument who expected rest is-tail))
                ((found? (car rest)) rest)
                ((> left 0) (loop (cdr rest) (- left 1) stride is-circular))
                (is-circular (%wrong-argument who "a list that is not circular" (or whole rest)))
                (else (loop (cdr rest) (* 2 stride) (* 2 stride) (cycles-within? rest stride)))))))

    (define member
      (case-lambda
        ((key items) (%member key items))
        ((key items same?) (find-tail 'member "a list" (lambda (item) (same? key item)) items))))

    (define assoc
      (case-lambda
        ((key entries) (%assoc key entries))
        ((key entries same?)
         (define (found? entry)
           (if (pair? entry) (same? key (car entry)) (%wrong-argument 'assoc "a pair as each entry" entry)))
         (let ((tail (find-tail 'assoc "a list of pairs" found? entries)))
           (and tail (car tail))))))))
