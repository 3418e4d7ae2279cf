;; Sorting and merging, of lists, vectors and strings.
(define-library (srfi 95)
  (import-on-use (boxwood internal) (only (scheme base) map) (boxwood arguments) (boxwood sorting)
                 (boxwood merging))
  (export sorted? merge merge! sort sort!)
  (declare (mutates pair) merge! sort!)
  (declare (mutates vector) sort!)
  (begin
    (define (expect-order who less? key)
      (expect-procedures who less?)
      (when key (expect-procedures who key)))

    (define (elements who sequence)
      (cond ((list? sequence) sequence)
            ((vector? sequence) (vector->list sequence))
            ((string? sequence) (string->list sequence))
            (else (%wrong-argument who "a list, a vector or a string" sequence))))

    (define sorted?
      (optional-lambda (sequence less?) ((key #f))
        (expect-order 'sorted? less? key)
        (list-in-order? less? key (elements 'sorted? sequence))))

    (define merge
      (optional-lambda (lefts rights less?) ((key #f))
        (expect-list 'merge lefts rights)
        (expect-order 'merge less? key)
        (merge-lists! less? key (list-copy lefts) (list-copy rights))))

    (define merge!
      (optional-lambda (lefts rights less?) ((key #f))
        (expect-list 'merge! lefts rights)
        (expect-order 'merge! less? key)
        (merge-lists! less? key lefts rights)))

    (define sort (optional-lambda (sequence less?) ((key #f)) (sorted 'sort sequence less? key)))

    (define sort!
      (optional-lambda (sequence less?) ((key #f))
        (overwrite! sequence (sorted 'sort! sequence less? key))
        sequence))

    (define (sorted who sequence less? key)
      (if (and (vector? sequence) (procedure? less?) (not key))
          (sorted-vector less? sequence 0 (vector-length sequence))
          (let ((items (elements who sequence)))
            (expect-order who less? key)
            (let ((items (if key (sorted-by-key less? key items) (sorted-list less? items))))
              (cond ((vector? sequence) (list->vector items))
                    ((string? sequence) (list->string items))
                    (else items))))))

    (define (sorted-by-key less? key items)
      (map cdr (sorted-list (lambda (a b) (less? (car a) (car b)))
                            (map (lambda (item) (cons (key item) item)) items))))

    (define (overwrite! target source)
      (cond ((vector? target) (vector-copy! target 0 source))
            ((string? target) (string-copy! target 0 source))
            (else (do ((target target (cdr target)) (source source (cdr source)))
                      ((not (and (pair? target) (pair? source))))
                    (set-car! target (car source))))))))
