;; Each built-in library also exports the primitives whose row in the primitive table names it.
(define-library (scheme base)
  (import (boxwood internal) (boxwood control))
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

    ;; The common clauses below are small enough to inline. The mapping procedures mutate nothing,
    ;; since a continuation may return into them twice.

    (define map
      (case-lambda
        ((procedure items)
         (let loop ((rest items))
           (cond ((pair? rest)
                  (let ((result (procedure (car rest))))
                    (cons result (loop (cdr rest)))))
                 ((null? rest) '())
                 (else (%wrong-argument 'map "a list" items)))))
        ((procedure lefts rights)
         (let loop ((left lefts) (right rights))
           (if (and (pair? left) (pair? right))
               (let ((result (procedure (car left) (car right))))
                 (cons result (loop (cdr left) (cdr right))))
               (begin (check-two-ends 'map left right lefts rights) '()))))
        ((procedure items . more) (map-lists procedure (cons items more)))))

    (define for-each
      (case-lambda
        ((procedure items)
         (let loop ((rest items))
           (cond ((pair? rest) (procedure (car rest)) (loop (cdr rest)))
                 ((not (null? rest)) (%wrong-argument 'for-each "a list" items)))))
        ((procedure lefts rights)
         (let loop ((left lefts) (right rights))
           (if (and (pair? left) (pair? right))
               (begin (procedure (car left) (car right)) (loop (cdr left) (cdr right)))
               (check-two-ends 'for-each left right lefts rights))))
        ((procedure items . more) (for-each-of-lists procedure (cons items more)))))

    (define (check-end who rest items)
      (unless (or (pair? rest) (null? rest)) (%wrong-argument who "a list" items)))

    (define (check-two-ends who left right lefts rights)
      (check-end who left lefts)
      (check-end who right rights))

    ;; Whether each of `rests`, which are tails of `lists`, has another item.
    (define (all-continue? who rests lists)
      (let loop ((rests rests) (lists lists) (all #t))
        (cond ((null? rests) all)
              (else (check-end who (car rests) (car lists))
                    (loop (cdr rests) (cdr lists) (and all (pair? (car rests))))))))

    (define (cars pairs) (if (null? pairs) '() (cons (caar pairs) (cars (cdr pairs)))))
    (define (cdrs pairs) (if (null? pairs) '() (cons (cdar pairs) (cdrs (cdr pairs)))))

    (define (map-lists procedure lists)
      (let loop ((rests lists))
        (if (all-continue? 'map rests lists)
            (let ((result (apply procedure (cars rests))))
              (cons result (loop (cdrs rests))))
            '())))

    (define (for-each-of-lists procedure lists)
      (let loop ((rests lists))
        (when (all-continue? 'for-each rests lists)
          (apply procedure (cars rests))
          (loop (cdrs rests)))))

    (define (checked-vector-length who vector)
      (if (vector? vector) (vector-length vector) (%wrong-argument who "a vector" vector)))

    (define (common-vector-length who lefts rights)
      (min (checked-vector-length who lefts) (checked-vector-length who rights)))

    (define (checked-string-length who string)
      (if (string? string) (string-length string) (%wrong-argument who "a string" string)))

    (define (checked-character result)
      (if (char? result) result (%wrong-argument 'string-map "a character from the procedure" result)))

    (define (reversed-list->vector items count)
      (let ((vector (make-vector count #f)))
        (do ((rest items (cdr rest))
             (index (- count 1) (- index 1)))
            ((null? rest) vector)
          (vector-set! vector index (car rest)))))

    (define vector-map
      (case-lambda
        ((procedure vector)
         (let ((count (checked-vector-length 'vector-map vector)))
           (let loop ((index 0) (results '()))
             (if (< index count)
                 (loop (+ index 1) (cons (procedure (vector-ref vector index)) results))
                 (reversed-list->vector results count)))))
        ((procedure lefts rights)
         (let ((count (common-vector-length 'vector-map lefts rights)))
           (let loop ((index 0) (results '()))
             (if (< index count)
                 (loop (+ index 1) (cons (procedure (vector-ref lefts index) (vector-ref rights index)) results))
                 (reversed-list->vector results count)))))
        ((procedure vector . more)
         (list->vector
          (map-indexed 'vector-map checked-vector-length vector-ref procedure (cons vector more))))))

    (define vector-for-each
      (case-lambda
        ((procedure vector)
         (let ((count (checked-vector-length 'vector-for-each vector)))
           (let loop ((index 0))
             (when (< index count)
               (procedure (vector-ref vector index))
               (loop (+ index 1))))))
        ((procedure lefts rights)
         (let ((count (common-vector-length 'vector-for-each lefts rights)))
           (let loop ((index 0))
             (when (< index count)
               (procedure (vector-ref lefts index) (vector-ref rights index))
               (loop (+ index 1))))))
        ((procedure vector . more)
         (for-each-indexed 'vector-for-each checked-vector-length vector-ref procedure (cons vector more)))))

    (define string-map
      (case-lambda
        ((procedure string)
         (let ((count (checked-string-length 'string-map string)))
           (let loop ((index 0) (results '()))
             (if (< index count)
                 (loop (+ index 1) (cons (checked-character (procedure (string-ref string index))) results))
                 (list->string (reverse results))))))
        ((procedure string . more) (map-strings procedure (cons string more)))))

    (define string-for-each
      (case-lambda
        ((procedure string)
         (let ((count (checked-string-length 'string-for-each string)))
           (let loop ((index 0))
             (when (< index count)
               (procedure (string-ref string index))
               (loop (+ index 1))))))
        ((procedure string . more)
         (for-each-indexed 'string-for-each checked-string-length string-ref procedure (cons string more)))))

    (define (map-strings procedure strings)
      (let ((results (map-indexed 'string-map checked-string-length string-ref procedure strings)))
        (for-each checked-character results)
        (list->string results)))

    (define (shortest-length who length-of sequences)
      (apply min (map (lambda (sequence) (length-of who sequence)) sequences)))

    (define (apply-at index ref procedure sequences)
      (apply procedure (map (lambda (sequence) (ref sequence index)) sequences)))

    (define (map-indexed who length-of ref procedure sequences)
      (let ((count (shortest-length who length-of sequences)))
        (do ((index 0 (+ index 1))
             (results '() (cons (apply-at index ref procedure sequences) results)))
            ((= index count) (reverse results)))))

    (define (for-each-indexed who length-of ref procedure sequences)
      (let ((count (shortest-length who length-of sequences)))
        (do ((index 0 (+ index 1)))
            ((= index count))
          (apply-at index ref procedure sequences))))

    ;; The first tail of `items` whose car satisfies `found?`, or #f. A second walk at half the speed
    ;; is caught up with in a cycle. It checks its pairs, since `found?` may change the list.
    (define (find-tail who expected found? items)
      (let loop ((rest items) (behind items) (follow? #f))
        (cond ((null? rest) #f)
              ((not (pair? rest)) (%wrong-argument who expected items))
              ((found? (car rest)) rest)
              ((eq? (cdr rest) behind) (%wrong-argument who "a list that is not circular" items))
              (else (loop (cdr rest) (if (and follow? (pair? behind)) (cdr behind) behind) (not follow?))))))

    (define member
      (case-lambda
        ((key items) (%member key items))
        ((key items same?) (find-tail 'member "a list" (lambda (item) (same? key item)) items))))

    (define assoc
      (case-lambda
        ((key entries) (%assoc key entries))
        ((key entries same?)
         (define (found? entry)
           (if (pair? entry) (same? key (car entry)) (%wrong-argument 'assoc "a list of pairs" entries)))
         (let ((tail (find-tail 'assoc "a list of pairs" found? entries)))
           (and tail (car tail))))))))
