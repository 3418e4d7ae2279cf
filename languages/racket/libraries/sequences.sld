;; Sequences and streams, and what the loops of the `for` family call.
;;
;; A cursor is a list whose tail may be a procedure that computes it. An element of several values is
;; the one object that holds them.
(define-library (boxwood racket sequences)
  (import-on-use (boxwood internal) (only (scheme lazy) force) (boxwood racket arguments)
                 (only (boxwood racket exceptions) raise-contract-error)
                 (only (boxwood racket hashes) hash->list hash-keys hash-values hash?)
                 (only (boxwood racket output) current-input-port) (only (boxwood racket pairs) andmap map)
                 (only (boxwood racket ports) read) (only (boxwood racket sets) generic-set? set-elements))
  (export cursor->stream cursor-for cursor-next empty-stream lazy-stream? list-start make-sequence make-stream
          naturals-start range-bound stream-first-promise stream-rest-promise string-end vector-end

          in-cycle in-hash in-hash-keys in-hash-pairs in-hash-values in-inclusive-range in-indexed in-lines
          in-list in-mlist in-naturals in-parallel in-port in-producer in-range in-sequences in-string
          in-value in-vector sequence?)
  (begin
    (define (range-bound bound) (check 'in-range (real? bound) "a real number" bound) bound)
    (define (naturals-start start) (check-natural 'in-naturals start) start)
    (define (list-start items) (check 'in-list (or (pair? items) (null? items)) "a list" items) items)
    (define (vector-end vector) (check 'in-vector (vector? vector) "a vector" vector) (vector-length vector))
    (define (string-end text) (check 'in-string (string? text) "a string" text) (string-length text))

    (define (cursor-next cursor) (let ((rest (cdr cursor))) (if (procedure? rest) (rest) rest)))

    (define-record-type sequence (make-sequence start) made-sequence? (start sequence-start))

    ;; The empty one has no promises.
    (define-record-type stream (make-stream first rest) lazy-stream?
      (first stream-first-promise) (rest stream-rest-promise))

    (define empty-stream (make-stream #f #f))

    (define (cursor->stream cursor)
      (if (null? cursor)
          empty-stream
          (make-stream (delay (car cursor)) (delay (cursor->stream (cursor-next cursor))))))

    (define (stream-cursor stream)
      (cond ((not (lazy-stream? stream)) (check 'stream-rest (list? stream) "stream?" stream) stream)
            ((stream-first-promise stream)
             (cons (force (stream-first-promise stream))
                   (lambda () (stream-cursor (force (stream-rest-promise stream))))))
            (else '())))

    (define (range-cursor start end step)
      (if (if (< step 0) (> start end) (< start end))
          (cons start (lambda () (range-cursor (+ start step) end step)))
          '()))

    (define (indexed-cursor ref container index end)
      (if (< index end)
          (cons (ref container index) (lambda () (indexed-cursor ref container (+ index 1) end)))
          '()))

    (define (mlist-cursor cells)
      (if (null? cells) '() (cons (mcar cells) (lambda () (mlist-cursor (mcdr cells))))))
    (define (hash-cursor hash) (map (lambda (entry) (values (car entry) (cdr entry))) (hash->list hash)))

    (define (sequence? object)
      (or (list? object) (and (exact-integer? object) (>= object 0)) (vector? object) (string? object)
          (bytevector? object) (mpair? object) (hash? object) (generic-set? object) (lazy-stream? object)
          (made-sequence? object)))

    ;; `names` are the loop's variables, for the message.
    (define (cursor-for names object)
      (cond ((list? object) object)
            ((and (exact-integer? object) (>= object 0)) (range-cursor 0 object 1))
            ((vector? object) (indexed-cursor vector-ref object 0 (vector-length object)))
            ((string? object) (indexed-cursor string-ref object 0 (string-length object)))
            ((made-sequence? object) ((sequence-start object)))
            ((lazy-stream? object) (stream-cursor object))
            ((hash? object) (hash-cursor object))
            ((mpair? object) (mlist-cursor object))
            ((generic-set? object) (set-elements object))
            ((bytevector? object) (indexed-cursor bytevector-u8-ref object 0 (bytevector-length object)))
            (else (raise-contract-error "for: expected a sequence for " (%racket-text names 0)
                                        ", got something else: " (%racket-text object 3)))))

    (define in-range
      (case-lambda
        ((end) (in-range 0 end 1))
        ((start end) (in-range start end 1))
        ((start end step)
         (cursor->stream (range-cursor (range-bound start) (range-bound end) (range-bound step))))))

    (define in-naturals (optional in-naturals () ((start 0)) (in-range (naturals-start start) +inf.0)))

    (define in-inclusive-range
      (optional in-inclusive-range (start end) ((step 1))
        (cursor->stream (let from ((next (range-bound start)))
                          (if (if (< step 0) (< next end) (> next end))
                              '()
                              (cons next (lambda () (from (+ next step)))))))))

    (define (in-list items) (check-list 'in-list items) (cursor->stream items))
    (define (in-mlist cells) (make-sequence (lambda () (mlist-cursor cells))))
    (define (in-value item) (make-sequence (lambda () (list item))))

    (define (in-part ref container start end step)
      (make-sequence (lambda ()
                       (let follow ((indices (range-cursor start end step)))
                         (if (null? indices)
                             '()
                             (cons (ref container (car indices))
                                   (lambda () (follow (cursor-next indices)))))))))

    (define in-vector
      (optional in-vector (vector) ((start 0) (end #f) (step 1))
        (in-part vector-ref vector start (or end (vector-end vector)) step)))

    (define in-string
      (optional in-string (text) ((start 0) (end #f) (step 1))
        (in-part string-ref text start (or end (string-end text)) step)))

    (define (in-hash-by who cursor hash)
      (check who (hash? hash) "hash?" hash)
      (make-sequence (lambda () (cursor hash))))

    (define (in-hash hash) (in-hash-by 'in-hash hash-cursor hash))
    (define (in-hash-keys hash) (in-hash-by 'in-hash-keys hash-keys hash))
    (define (in-hash-values hash) (in-hash-by 'in-hash-values hash-values hash))
    (define (in-hash-pairs hash) (in-hash-by 'in-hash-pairs hash->list hash))

    (define in-producer
      (optional in-producer (produce) ((stop not-ever))
        (make-sequence (lambda ()
                         (let next ()
                           (let ((item (produce)))
                             (if (if (procedure? stop) (stop item) (eq? stop item))
                                 '()
                                 (cons item next))))))))

    (define (not-ever item) #f)

    (define in-port
      (optional in-port () ((read-item read) (port (current-input-port)))
        (in-producer (lambda () (read-item port)) eof-object?)))

    (define in-lines (optional in-lines () ((port (current-input-port))) (in-port read-line port)))

    (define (in-parallel . sequences)
      (make-sequence (lambda ()
                       (let follow ((cursors (map (lambda (each) (cursor-for 'in-parallel each)) sequences)))
                         (if (andmap pair? cursors)
                             (cons (apply values (map car cursors))
                                   (lambda () (follow (map cursor-next cursors))))
                             '())))))

    (define (in-indexed sequence) (in-parallel sequence (in-naturals)))

    ;; After the `sequences`, goes on with `(then)`.
    (define (chained-cursor sequences then)
      (let follow ((cursor '()) (rest sequences))
        (cond ((pair? cursor) (cons (car cursor) (lambda () (follow (cursor-next cursor) rest))))
              ((pair? rest) (follow (cursor-for 'in-sequences (car rest)) (cdr rest)))
              (else (then)))))

    (define (in-sequences . sequences) (make-sequence (lambda () (chained-cursor sequences list))))

    (define (in-cycle . sequences)
      (define (again) (chained-cursor sequences again))
      (make-sequence again))))
