;; Sort libraries. Every sort here is the one stable merge sort.
(define-library (srfi 132)
  (import-on-use (boxwood internal) (rename (boxwood arguments) (length-of-vector size))
                 (boxwood sorting) (boxwood merging))
  (export list-sorted? vector-sorted? list-sort list-stable-sort list-sort! list-stable-sort!
          vector-sort vector-stable-sort vector-sort! vector-stable-sort!
          list-merge list-merge! vector-merge vector-merge!
          list-delete-neighbor-dups list-delete-neighbor-dups!
          vector-delete-neighbor-dups vector-delete-neighbor-dups!
          vector-find-median vector-find-median! vector-select! vector-separate!)
  (declare (mutates pair) list-sort! list-stable-sort! list-merge! list-delete-neighbor-dups!)
  (declare (mutates vector) vector-sort! vector-stable-sort! vector-merge! vector-delete-neighbor-dups!
           vector-find-median! vector-select! vector-separate!)
  (begin
    (define-syntax list-lambda
      (syntax-rules ()
        ((_ who (compare items ...) body)
         (lambda (compare items ...) (expect-procedures 'who compare) (expect-list 'who items ...) body))))

    (define-syntax range-lambda
      (syntax-rules ()
        ((_ who (compare vector more ...) start end body ...)
         (optional-lambda (compare vector more ...) ((start 0) (end (size 'who vector)))
           (expect-procedures 'who compare)
           (check-range 'who start end (size 'who vector))
           body ...))))

    ;;; Sorting

    (define list-sorted? (list-lambda list-sorted? (less? items) (list-in-order? less? #f items)))
    (define list-sort (list-lambda list-sort (less? items) (sorted-list less? items)))
    (define list-sort! (list-lambda list-sort! (less? items) (sorted-list less? items)))
    (define list-stable-sort (list-lambda list-stable-sort (less? items) (sorted-list less? items)))
    (define list-stable-sort! (list-lambda list-stable-sort! (less? items) (sorted-list less? items)))

    (define vector-sorted?
      (range-lambda vector-sorted? (less? vector) start end
        (let loop ((at (+ start 1)))
          (or (>= at end)
              (and (not (less? (vector-ref vector at) (vector-ref vector (- at 1)))) (loop (+ at 1)))))))

    (define vector-sort
      (range-lambda vector-sort (less? vector) start end (sorted-vector less? vector start end)))

    (define vector-sort!
      (range-lambda vector-sort! (less? vector) start end (sort-vector! less? vector start end)))

    (define vector-stable-sort
      (range-lambda vector-stable-sort (less? vector) start end (sorted-vector less? vector start end)))

    (define vector-stable-sort!
      (range-lambda vector-stable-sort! (less? vector) start end (sort-vector! less? vector start end)))

    ;;; Merging

    (define list-merge
      (list-lambda list-merge (less? lefts rights)
        (merge-lists! less? #f (list-copy lefts) (list-copy rights))))

    (define list-merge! (list-lambda list-merge! (less? lefts rights) (merge-lists! less? #f lefts rights)))

    (define vector-merge
      (optional-lambda (less? lefts rights)
                       ((left 0) (left-end (size 'vector-merge lefts))
                        (right 0) (right-end (size 'vector-merge rights)))
        (merged 'vector-merge less? lefts left left-end rights right right-end)))

    (define vector-merge!
      (optional-lambda (less? target lefts rights)
                       ((at 0) (left 0) (left-end (size 'vector-merge! lefts))
                        (right 0) (right-end (size 'vector-merge! rights)))
        (merge-into! less? target at lefts left left-end rights right right-end)))

    (define (merged-size who less? lefts left left-end rights right right-end)
      (expect-procedures who less?)
      (check-range who left left-end (size who lefts))
      (check-range who right right-end (size who rights))
      (+ (- left-end left) (- right-end right)))

    (define (merged who less? lefts left left-end rights right right-end)
      (let ((target (make-vector (merged-size who less? lefts left left-end rights right right-end) #f)))
        (merge-ranges! less? target 0 lefts left left-end rights right right-end)
        target))

    (define (merge-into! less? target at lefts left left-end rights right right-end)
      (let* ((count (merged-size 'vector-merge! less? lefts left left-end rights right right-end))
             (room (- (size 'vector-merge! target) count)))
        (when (< room 0) (%wrong-argument 'vector-merge! "a vector with room for both ranges" target))
        (check-up-to 'vector-merge! "a start" at room)
        (merge-ranges! less? target at lefts left left-end rights right right-end)))

    ;;; Equal neighbours

    (define (unlink-repeats! same? items)
      (when (pair? items)
        (let loop ((kept items))
          (let ((next (cdr kept)))
            (cond ((not (pair? next)))
                  ((same? (car kept) (car next)) (set-cdr! kept (cdr next)) (loop kept))
                  (else (loop next))))))
      items)

    (define list-delete-neighbor-dups
      (list-lambda list-delete-neighbor-dups (same? items) (unlink-repeats! same? (list-copy items))))

    (define list-delete-neighbor-dups!
      (list-lambda list-delete-neighbor-dups! (same? items) (unlink-repeats! same? items)))

    (define (pack-distinct! same? vector start end)
      (let loop ((from start) (to start))
        (cond ((= from end) to)
              ((and (> to start) (same? (vector-ref vector (- to 1)) (vector-ref vector from)))
               (loop (+ from 1) to))
              (else (vector-set! vector to (vector-ref vector from)) (loop (+ from 1) (+ to 1))))))

    (define vector-delete-neighbor-dups
      (range-lambda vector-delete-neighbor-dups (same? vector) start end
        (let ((copy (vector-copy vector start end)))
          (vector-copy copy 0 (pack-distinct! same? copy 0 (- end start))))))

    (define vector-delete-neighbor-dups!
      (range-lambda vector-delete-neighbor-dups! (same? vector) start end
        (pack-distinct! same? vector start end)))

    ;;; Selection

    ;; Puts at `goal` the element that sorting would, with none greater before it and none less after it.
    ;; This is quickselect. When pivots have been bad for too long, it sorts what is left.
    (define (select! less? vector goal start end)
      (let narrow ((start start) (end end) (allowance (* 6 (- end start))))
        (if (or (< (- end start) 8) (< allowance 0))
            (sort-vector! less? vector start end)
            (let-values (((low high)
                          (partition! less? vector (choose-pivot less? vector start end) start end)))
              (cond ((< goal low) (narrow start low (- allowance (- end start))))
                    ((>= goal high) (narrow high end (- allowance (- end start)))))))))

    (define (choose-pivot less? vector start end)
      (let* ((quarter (quotient (- end start) 4))
             (a (vector-ref vector (+ start quarter)))
             (b (vector-ref vector (+ start (* 2 quarter))))
             (c (vector-ref vector (+ start (* 3 quarter)))))
        (if (less? a b)
            (cond ((less? b c) b) ((less? a c) c) (else a))
            (cond ((less? a c) a) ((less? b c) c) (else b)))))

    ;; Returns the range in which the elements equal to `pivot` end up.
    (define (partition! less? vector pivot start end)
      (define (swap! one other)
        (let ((item (vector-ref vector one)))
          (vector-set! vector one (vector-ref vector other))
          (vector-set! vector other item)))
      (let loop ((low start) (at start) (high end))
        (cond ((= at high) (values low high))
              ((less? (vector-ref vector at) pivot) (swap! low at) (loop (+ low 1) (+ at 1) high))
              ((less? pivot (vector-ref vector at)) (swap! at (- high 1)) (loop low at (- high 1)))
              (else (loop low (+ at 1) high)))))

    (define vector-select!
      (range-lambda vector-select! (less? vector rank) start end
        (when (= start end) (%wrong-argument 'vector-select! "a range that is not empty" vector))
        (check-up-to 'vector-select! "a rank" rank (- end start 1))
        (select! less? vector (+ start rank) start end)
        (vector-ref vector (+ start rank))))

    (define vector-separate!
      (range-lambda vector-separate! (less? vector count) start end
        (check-up-to 'vector-separate! "a count" count (- end start))
        (when (< 0 count (- end start)) (select! less? vector (+ start count) start end))))

    (define (average a b) (/ (+ a b) 2))

    ;; The one or two elements in the middle must be in their places.
    (define (middle-of vector none mean)
      (let* ((count (vector-length vector)) (half (quotient count 2)))
        (cond ((zero? count) none)
              ((odd? count) (vector-ref vector half))
              (else (mean (vector-ref vector (- half 1)) (vector-ref vector half))))))

    (define vector-find-median
      (optional-lambda (less? vector none) ((mean average))
        (expect-procedures 'vector-find-median less? mean)
        (let* ((count (size 'vector-find-median vector)) (half (quotient count 2))
               (copy (vector-copy vector)))
          (select! less? copy half 0 count)
          (when (even? count) (select! less? copy (- half 1) 0 half))
          (middle-of copy none mean))))

    (define vector-find-median!
      (optional-lambda (less? vector none) ((mean average))
        (expect-procedures 'vector-find-median! less? mean)
        (sort-vector! less? vector 0 (size 'vector-find-median! vector))
        (middle-of vector none mean)))))
