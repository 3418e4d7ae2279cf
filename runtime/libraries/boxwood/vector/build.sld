;; SRFI 133: making, converting and rearranging vectors.
(define-library (boxwood vector build)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood list walk) (boxwood walks))
  (export reverse-list->vector reverse-vector->list vector-append-subvectors vector-concatenate
          vector-cumulate vector-partition vector-reverse! vector-reverse-copy vector-reverse-copy!
          vector-swap! vector-unfold vector-unfold! vector-unfold-right vector-unfold-right!)
  (declare (mutates vector) vector-reverse! vector-reverse-copy! vector-swap! vector-unfold!
           vector-unfold-right!)
  (begin
    (define (vacant-vector who size)
      (check-count who size)
      (make-vector size vacant))

    (define (put! vector index step item)
      (vector-set! vector index item)
      vector)

    ;; Each of these goes from `first` by `step`, stops short of `stop`, and gives the vector.
    (define (fill item-at put vector first stop step)
      (let loop ((vector vector) (index first))
        (if (= index stop) vector (loop (put vector index step (item-at index)) (+ index step)))))

    (define (fill-from-seed next put vector first stop step seed)
      (let loop ((vector vector) (index first) (seed seed))
        (if (= index stop)
            vector
            (let-values (((item seed) (next index seed)))
              (loop (put vector index step item) (+ index step) seed)))))

    (define (fill-from-seeds next put vector first stop step seeds)
      (fill-from-seed (lambda (index seeds)
                        (let-values (((item . seeds) (apply next index seeds))) (values item seeds)))
                      put vector first stop step seeds))

    (define-syntax unfolder
      (syntax-rules ()
        ((_ who (parameter ...) (prepare ...) (argument ...) (finish ...))
         (higher-order-lambda who
           ((next parameter ...) prepare ... (fill next argument ...) finish ...)
           ((next parameter ... seed) prepare ... (fill-from-seed next argument ... seed) finish ...)
           ((next parameter ... . seeds) prepare ... (fill-from-seeds next argument ... seeds) finish ...)))))

    (define vector-unfold
      (unfolder 'vector-unfold (size) ()
                (put-once (vacant-vector 'vector-unfold size) 0 size 1) ()))

    (define vector-unfold-right
      (unfolder 'vector-unfold-right (size) ()
                (put-once (vacant-vector 'vector-unfold-right size) (- size 1) -1 -1) ()))

    (define vector-unfold!
      (unfolder 'vector-unfold! (vector start end)
                ((check-slice 'vector-unfold! vector start end))
                (put! vector start end 1)
                ((if #f #f))))

    (define vector-unfold-right!
      (unfolder 'vector-unfold-right! (vector start end)
                ((check-slice 'vector-unfold-right! vector start end))
                (put! vector (- end 1) (- start 1) -1)
                ((if #f #f))))

    (define (vector-cumulate combine seed vector)
      (check-procedure 'vector-cumulate combine)
      (let ((size (length-of-vector 'vector-cumulate vector)))
        (let loop ((results (make-vector size vacant)) (index 0) (seed seed))
          (if (= index size)
              results
              (let ((seed (combine seed (vector-ref vector index))))
                (loop (put-once results index 1 seed) (+ index 1) seed))))))

    (define (vector-partition in? vector)
      (check-procedure 'vector-partition in?)
      (length-of-vector 'vector-partition vector)
      (let-values (((in out) (partition-as 'vector-partition in? (vector->list vector))))
        (values (list->vector (append in out)) (length in))))

    (define (check-slice who vector start end) (check-range who start end (length-of-vector who vector)))

    ;; A procedure whose last arguments are a vector and, optionally, the start and end of a part of it.
    (define-syntax slice-lambda
      (syntax-rules ()
        ((_ who operate parameter ...)
         (case-lambda
           ((parameter ... vector) (operate parameter ... vector 0 (length-of-vector who vector)))
           ((parameter ... vector start)
            (check-slice who vector start start)
            (operate parameter ... vector start (vector-length vector)))
           ((parameter ... vector start end)
            (check-slice who vector start end)
            (operate parameter ... vector start end))))))

    (define (swap! vector one other)
      (let ((item (vector-ref vector one)))
        (vector-set! vector one (vector-ref vector other))
        (vector-set! vector other item)))

    (define (check-swapped vector index)
      (unless (and (fixnum? index) (<= 0 index) (< index (length-of-vector 'vector-swap! vector)))
        (%wrong-argument 'vector-swap! "an index of the vector" index)))

    (define (vector-swap! vector one other)
      (check-swapped vector one)
      (check-swapped vector other)
      (swap! vector one other))

    (define (reverse-slice! vector start end)
      (do ((low start (+ low 1))
           (high (- end 1) (- high 1)))
          ((>= low high))
        (swap! vector low high)))

    (define (reversed-slice vector start end)
      (let ((copy (vector-copy vector start end)))
        (reverse-slice! copy 0 (- end start))
        copy))

    ;; Copying first and reversing after is right even when the two parts overlap.
    (define (copy-reversed-slice! target at vector start end)
      (check-slice 'vector-reverse-copy! target at at)
      (let ((past (+ at (- end start))))
        (when (> past (vector-length target))
          (error "vector-reverse-copy!: the elements do not fit at index" at))
        (vector-copy! target at vector start end)
        (reverse-slice! target at past)))

    (define (slice->reversed-list vector start end)
      (do ((index start (+ index 1))
           (items '() (cons (vector-ref vector index) items)))
          ((= index end) items)))

    (define vector-reverse! (slice-lambda 'vector-reverse! reverse-slice!))
    (define vector-reverse-copy (slice-lambda 'vector-reverse-copy reversed-slice))
    (define vector-reverse-copy! (slice-lambda 'vector-reverse-copy! copy-reversed-slice! target at))
    (define reverse-vector->list (slice-lambda 'reverse-vector->list slice->reversed-list))

    (define (reverse-list->vector items)
      (unless (list? items) (%wrong-argument 'reverse-list->vector "a list" items))
      (let ((vector (list->vector items)))
        (vector-reverse! vector)
        vector))

    (define (vector-concatenate vectors)
      (unless (list? vectors) (%wrong-argument 'vector-concatenate "a list" vectors))
      (for-each (lambda (vector) (length-of-vector 'vector-concatenate vector)) vectors)
      (apply vector-append vectors))

    (define (vector-append-subvectors . arguments)
      (unless (zero? (remainder (length arguments) 3))
        (%wrong-argument 'vector-append-subvectors "a start and an end for each vector" arguments))
      (apply vector-append
             (let loop ((rest arguments))
               (if (null? rest)
                   '()
                   (let ((vector (car rest)) (start (cadr rest)) (end (caddr rest)))
                     (check-slice 'vector-append-subvectors vector start end)
                     (cons (vector-copy vector start end) (loop (cdddr rest))))))))))
