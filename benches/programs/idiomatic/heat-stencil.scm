;; Heat spreading over a plate, then blurred and searched for edges: stencils over a grid with accessors.

(define-record-type <grid> (raw-grid rows columns cells) grid?
  (rows grid-rows) (columns grid-columns) (cells grid-cells))

(define (make-grid rows columns) (raw-grid rows columns (make-vector (* rows columns) 0.0)))
(define (blank-like grid) (make-grid (grid-rows grid) (grid-columns grid)))
(define (cell-index grid row column) (+ (* row (grid-columns grid)) column))
(define (grid-ref grid row column) (vector-ref (grid-cells grid) (cell-index grid row column)))
(define (grid-set! grid row column value) (vector-set! (grid-cells grid) (cell-index grid row column) value))

(define (for-range low high visit)
  (do ((i low (+ i 1))) ((>= i high)) (visit i)))
(define (for-cells grid margin visit)
  (for-range margin (- (grid-rows grid) margin)
             (lambda (row)
               (for-range margin (- (grid-columns grid) margin) (lambda (column) (visit row column))))))
(define (fill-grid! grid margin value-at)
  (for-cells grid margin (lambda (row column) (grid-set! grid row column (value-at row column)))))

;; A stencil gets a procedure that gives the cell at an offset from the centre.
(define (apply-stencil! stencil from to)
  (fill-grid! to 1
              (lambda (row column)
                (stencil (lambda (down right) (grid-ref from (+ row down) (+ column right)))))))
(define (transformed stencil grid)
  (let ((result (blank-like grid)))
    (apply-stencil! stencil grid result)
    result))

(define (sides at) (+ (at -1 0) (at 1 0) (at 0 -1) (at 0 1)))
(define (corners at) (+ (at -1 -1) (at -1 1) (at 1 -1) (at 1 1)))
(define (diffusion rate) (lambda (at) (+ (at 0 0) (* rate (- (sides at) (* 4.0 (at 0 0)))))))
(define (blur at) (/ (+ (* 4.0 (at 0 0)) (* 2.0 (sides at)) (corners at)) 16.0))
(define (steepness at) (sqrt (+ (square (- (at 0 1) (at 0 -1))) (square (- (at 1 0) (at -1 0))))))

(define (grid-sum grid)
  (let ((sum 0.0))
    (for-cells grid 0 (lambda (row column) (set! sum (+ sum (grid-ref grid row column)))))
    sum))

(define (starting-plate)
  (let ((plate (make-grid 96 128)))
    (fill-grid! plate 0 (lambda (row column) (inexact (+ 20 (modulo (* (+ row 3) (+ column 7)) 61)))))
    plate))

(define (job percent)
  (let ((spread (diffusion 0.2)))
    (let loop ((step 0) (plate (starting-plate)) (spare (starting-plate)) (edges 0.0))
      (cond ((= step (* percent 10)) (map (lambda (x) (exact (round x))) (list (grid-sum plate) edges)))
            (else
             (apply-stencil! spread plate spare)
             (loop (+ step 1) spare plate
                   (if (= 0 (remainder step 10))
                       (+ edges (grid-sum (transformed steepness (transformed blur spare))))
                       edges)))))))

(define known-results '((1 (611049 93326)) (10 (611360 383914)) (100 (613313 3002124))))
