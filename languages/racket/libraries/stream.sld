;; racket/stream. A list also serves as a stream.
(define-library (boxwood racket stream)
  (import-on-use (boxwood internal) (only (scheme lazy) force) (boxwood racket arguments)
                 (boxwood racket sequences) (only (boxwood racket exceptions) raise-arguments-error))
  (re-export (only (boxwood racket sequences) empty-stream))
  (export in-stream stream stream* stream->list stream-andmap stream-append stream-cons stream-empty?
          stream-filter stream-first stream-fold stream-for-each stream-length stream-map stream-ormap
          stream-ref stream-rest stream-tail stream-take stream?)
  (begin
    (define-syntax stream-cons (syntax-rules () ((_ first rest) (make-stream (delay-once first) (delay-once rest)))))

    ;; It lets go of its expression as it starts, and so of the streams that that walks.
    (define-syntax delay-once
      (syntax-rules ()
        ((_ expression)
         (let ((work (lambda () expression))) (delay (let ((thunk work)) (set! work reentered) (thunk)))))))

    (define (reentered) (raise-arguments-error 'stream "reentrant or broken delay"))

    (define-syntax stream*
      (syntax-rules () ((_ rest) rest) ((_ first more ...) (stream-cons first (stream* more ...)))))

    (define-syntax stream (syntax-rules () ((_ item ...) (stream* item ... empty-stream))))

    (define (stream? object) (or (lazy-stream? object) (list? object)))

    (define (stream-empty? items)
      (cond ((lazy-stream? items) (not (stream-first-promise items)))
            (else (check 'stream-empty? (or (pair? items) (null? items)) "stream?" items) (null? items))))

    (define (check-filled who items)
      (check who (or (pair? items) (and (lazy-stream? items) (stream-first-promise items)))
             "(and/c stream? (not/c stream-empty?))" items))

    (define (stream-first items)
      (check-filled 'stream-first items)
      (if (pair? items) (car items) (force (stream-first-promise items))))

    (define (stream-rest items)
      (check-filled 'stream-rest items)
      (if (pair? items) (cdr items) (force (stream-rest-promise items))))

    (define (in-stream items) (check 'in-stream (stream? items) "stream?" items) items)

    (define (stream-fold combine initial items)
      (if (stream-empty? items)
          initial
          (let ((next (combine initial (stream-first items))))
            (stream-fold combine next (stream-rest items)))))

    (define (stream->list items) (reverse (stream-fold (lambda (found item) (cons item found)) '() items)))
    (define (stream-for-each visit items)
      (stream-fold (lambda (nothing item) (visit item) nothing) (if #f #f) items))

    (define (stream-length items)
      (do ((rest items (stream-rest rest)) (count 0 (+ count 1))) ((stream-empty? rest) count)))

    (define (stream-ormap test items)
      (and (not (stream-empty? items))
           (or (test (stream-first items)) (stream-ormap test (stream-rest items)))))

    (define (stream-andmap test items) (not (stream-ormap (lambda (item) (not (test item))) items)))

    (define (ended who index) (raise-arguments-error who "stream ended before index" "index" index))

    (define (skip who items count)
      (check-natural who count)
      (do ((rest items (stream-rest rest)) (left count (- left 1)))
          ((zero? left) rest)
        (when (stream-empty? rest) (ended who count))))

    (define (stream-tail items count) (skip 'stream-tail items count))

    (define (stream-ref items index)
      (let ((rest (skip 'stream-ref items index)))
        (if (stream-empty? rest) (ended 'stream-ref index) (stream-first rest))))

    (define (stream-take items count)
      (check-natural 'stream-take count)
      (let take ((rest (lambda () items)) (left count))
        (let ((items (and (> left 0) (rest))))
          (cond ((not items) empty-stream)
                ((stream-empty? items) (ended 'stream-take count))
                (else
                 (stream-cons (stream-first items) (take (lambda () (stream-rest items)) (- left 1))))))))

    (define (stream-map procedure items)
      (if (stream-empty? items)
          empty-stream
          (stream-cons (procedure (stream-first items)) (stream-map procedure (stream-rest items)))))

    (define (stream-filter keep? items)
      (cond ((stream-empty? items) empty-stream)
            ((keep? (stream-first items))
             (stream-cons (stream-first items) (stream-filter keep? (stream-rest items))))
            (else (stream-filter keep? (stream-rest items)))))

    (define (stream-append . streams)
      (cond ((null? streams) empty-stream)
            ((stream-empty? (car streams)) (apply stream-append (cdr streams)))
            (else (stream-cons (stream-first (car streams))
                               (apply stream-append (stream-rest (car streams)) (cdr streams))))))))
