;; SRFI 133: comparing, folding and searching vectors.
(define-library (boxwood vector scan)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood walks))
  (export vector-any vector-binary-search vector-count vector-empty? vector-every vector-fold
          vector-fold-right vector-index vector-index-right vector-map! vector-skip vector-skip-right vector=)
  (declare (mutates vector) vector-map!)
  (begin
    (define (vector-empty? vector) (= (length-of-vector 'vector-empty? vector) 0))

    (define vector=
      (higher-order-lambda 'vector=
        ((same? left right) (same-elements? same? left right))
        ((same? . vectors)
         (for-each (lambda (vector) (length-of-vector 'vector= vector)) vectors)
         (let loop ((rest vectors))
           (or (null? rest)
               (null? (cdr rest))
               (and (same-elements? same? (car rest) (cadr rest)) (loop (cdr rest))))))))

    (define (same-elements? same? left right)
      (let ((size (length-of-vector 'vector= left)))
        (and (= size (length-of-vector 'vector= right))
             (let loop ((index 0))
               (or (= index size)
                   (and (same? (vector-ref left index) (vector-ref right index)) (loop (+ index 1))))))))

    ;; A procedure of a procedure, the parameters and any number of vectors. In `body`, `size` is the least
    ;; length, and `(call index argument ...)` calls the procedure with the arguments and then the elements.
    (define-syntax scanner
      (syntax-rules ()
        ((_ who (parameter ...) (size call) body)
         (indexed-walker (procedure parameter ...) (checked-length who procedure) vector-ref (size call-with)
           (let-syntax ((call (syntax-rules () ((_ . operands) (call-with procedure . operands)))))
             body)))))

    (define (checked-length who procedure vector)
      (check-procedure who procedure)
      (length-of-vector who vector))

    (define vector-fold
      (scanner 'vector-fold (seed vector) (size call)
        (let loop ((index 0) (seed seed))
          (if (< index size) (loop (+ index 1) (call index seed)) seed))))

    (define vector-fold-right
      (scanner 'vector-fold-right (seed vector) (size call)
        (let loop ((index (- size 1)) (seed seed))
          (if (< index 0) seed (loop (- index 1) (call index seed))))))

    (define vector-map!
      (scanner 'vector-map! (vector) (size call)
        (let loop ((index 0))
          (when (< index size)
            (vector-set! vector index (call index))
            (loop (+ index 1))))))

    (define vector-count
      (scanner 'vector-count (vector) (size call)
        (let loop ((index 0) (total 0))
          (if (< index size) (loop (+ index 1) (if (call index) (+ total 1) total)) total))))

    (define vector-index
      (scanner 'vector-index (vector) (size call)
        (let loop ((index 0))
          (and (< index size) (if (call index) index (loop (+ index 1)))))))

    (define vector-skip
      (scanner 'vector-skip (vector) (size call)
        (let loop ((index 0))
          (and (< index size) (if (call index) (loop (+ index 1)) index)))))

    (define vector-index-right
      (scanner 'vector-index-right (vector) (size call)
        (let loop ((index (- size 1)))
          (and (>= index 0) (if (call index) index (loop (- index 1)))))))

    (define vector-skip-right
      (scanner 'vector-skip-right (vector) (size call)
        (let loop ((index (- size 1)))
          (and (>= index 0) (if (call index) (loop (- index 1)) index)))))

    (define vector-any
      (scanner 'vector-any (vector) (size call)
        (let loop ((index 0))
          (and (< index size) (or (call index) (loop (+ index 1)))))))

    (define vector-every
      (scanner 'vector-every (vector) (size call)
        (let loop ((index 0) (result #t))
          (if (and result (< index size)) (loop (+ index 1) (call index)) result))))

    (define (vector-binary-search vector key compare)
      (check-procedure 'vector-binary-search compare)
      (let loop ((low 0) (high (length-of-vector 'vector-binary-search vector)))
        (and (< low high)
             (let* ((middle (quotient (+ low high) 2))
                    (order (compare (vector-ref vector middle) key)))
               (cond ((not (real? order))
                      (%wrong-argument 'vector-binary-search "a number from the comparison" order))
                     ((< order 0) (loop (+ middle 1) high))
                     ((> order 0) (loop low middle))
                     (else middle))))))))
