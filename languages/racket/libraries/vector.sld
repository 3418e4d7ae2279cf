;; racket/vector
(define-library (boxwood racket vector)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket list) (boxwood racket pairs)
                 (boxwood sorting) (boxwood walks))
  (re-export (only (boxwood internal) vector-append vector-copy))
  (export vector-argmax vector-argmin vector-count vector-drop vector-drop-right vector-empty? vector-filter
          vector-filter-not vector-map vector-map! vector-member vector-memq vector-memv vector-sort
          vector-sort! vector-split-at vector-take vector-take-right)
  (declare (mutates vector) vector-map! vector-sort!)
  (begin
    (define (size who vector) (check who (vector? vector) "a vector" vector) (vector-length vector))
    (define (items who vector) (size who vector) (vector->list vector))

    (define (vector-empty? vector) (zero? (size 'vector-empty? vector)))

    (define (common-size who procedure first vector)
      (check-procedure who procedure)
      (check who (= (size who vector) (size who first)) "vectors of one size" vector)
      (vector-length vector))

    (define-syntax mapper
      (syntax-rules ()
        ((_ who (first count) target)
         (indexed-walker (procedure first) (common-size who procedure first) vector-ref (count call)
           (do ((results target) (index 0 (+ index 1)))
               ((= index count) results)
             (vector-set! results index (call procedure index)))))))

    (define vector-map (mapper 'vector-map (first count) (make-vector count 0)))
    (define vector-map! (mapper 'vector-map! (first count) first))

    (define (vector-take vector count) (vector-copy vector 0 count))
    (define (vector-drop vector count) (vector-copy vector count))
    (define (vector-take-right vector count) (vector-copy vector (- (size 'vector-take-right vector) count)))
    (define (vector-drop-right vector count)
      (vector-copy vector 0 (- (size 'vector-drop-right vector) count)))
    (define (vector-split-at vector count) (values (vector-take vector count) (vector-drop vector count)))

    (define (vector-filter keep? vector) (list->vector (filter keep? (items 'vector-filter vector))))
    (define (vector-filter-not drop? vector)
      (list->vector (filter-not drop? (items 'vector-filter-not vector))))
    (define (vector-count test . vectors)
      (apply count test (map (lambda (each) (items 'vector-count each)) vectors)))
    (define (vector-argmin measure vector) (argmin measure (items 'vector-argmin vector)))
    (define (vector-argmax measure vector) (argmax measure (items 'vector-argmax vector)))

    (define (vector-member item vector) (index-of (items 'vector-member vector) item equal?))
    (define (vector-memv item vector) (index-of (items 'vector-memv vector) item eqv?))
    (define (vector-memq item vector) (index-of (items 'vector-memq vector) item eq?))

    (define-syntax sorter
      (syntax-rules ()
        ((_ name sort)
         (keyword-lambda name ((key |#:key| #f))
           (optional name (vector less?) ((start 0) (end (size 'name vector)))
             (sort (keyed 'name less? key) vector start end))))))

    (define vector-sort (sorter vector-sort sorted-vector))
    (define vector-sort! (sorter vector-sort! sort-vector!))))
