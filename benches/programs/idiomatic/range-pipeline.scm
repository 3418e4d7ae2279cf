;; Queries over integer ranges, put together from map, filter, flat-map, scan and fold closures.

(define (compose f g) (lambda (x) (f (g x))))
(define (pipeline . stages)
  (if (null? (cdr stages))
      (car stages)
      (compose (apply pipeline (cdr stages)) (car stages))))
(define (negate keep?) (lambda (x) (not (keep? x))))
(define (multiple-of k) (lambda (n) (= 0 (remainder n k))))
(define (times k) (lambda (n) (* k n)))
(define (plus k) (lambda (n) (+ k n)))
(define (wrap k) (lambda (n) (modulo n k)))

;; A sequence is a procedure that folds a step over its elements.
(define (range low high)
  (lambda (step acc)
    (let loop ((i low) (acc acc))
      (if (< i high) (loop (+ i 1) (step acc i)) acc))))

;; A stage turns one sequence into another.
(define (mapping f)
  (lambda (source)
    (lambda (step acc) (source (lambda (acc x) (step acc (f x))) acc))))
(define (filtering keep?)
  (lambda (source)
    (lambda (step acc) (source (lambda (acc x) (if (keep? x) (step acc x) acc)) acc))))
(define (flat-mapping f)
  (lambda (source)
    (lambda (step acc) (source (lambda (acc x) ((f x) step acc)) acc))))
(define (scanning f start)
  (lambda (source)
    (lambda (step acc)
      (let ((running start))
        (source (lambda (acc x) (set! running (f running x)) (step acc running)) acc)))))
(define (folding step start) (lambda (source) (source step start)))

(define (mix hash n) (modulo (+ (* hash 31) n) 1000003))
(define total (folding + 0))
(define how-many (folding (lambda (count x) (+ count 1)) 0))
(define largest (folding max 0))
(define digest (folding mix 0))

(define scramble (pipeline (wrap 1048573) (times 2027) (plus 7) (wrap 1048573)))

(define scrambled-digest
  (pipeline (mapping scramble) (filtering odd?) (filtering (negate (multiple-of 3)))
            (mapping (compose square (wrap 1000))) digest))

;; The highest point of a walk that is kept from going below zero.
(define highest-tide
  (pipeline (mapping (pipeline scramble (wrap 21) (plus -10)))
            (scanning (lambda (height move) (max 0 (+ height move))) 0)
            largest))

(define (divisor-sum n)
  ((pipeline (filtering (lambda (d) ((multiple-of d) n))) total) (range 1 (+ 1 (quotient n 2)))))
(define abundant-numbers
  (pipeline (filtering (lambda (n) (> (divisor-sum n) n))) how-many))

;; Pairs a >= b whose squares add up to one more than a multiple of 7.
(define lattice-digest
  (pipeline (flat-mapping (lambda (a) ((mapping (lambda (b) (cons a b))) (range 1 (+ a 1)))))
            (filtering (lambda (p) (= 1 (remainder (+ (square (car p)) (square (cdr p))) 7))))
            (mapping (lambda (p) (- (car p) (cdr p))))
            digest))

(define (job percent)
  ;; The last two queries take quadratic time.
  (let ((long (* percent 105000)) (short (exact (round (* 700 (sqrt percent))))))
    (list (scrambled-digest (range 0 long))
          (highest-tide (range 0 long))
          (abundant-numbers (range 1 short))
          (lattice-digest (range 1 short)))))

(define known-results
  '((1 (659645 92 168 383992))
    (10 (151138 125 548 875958))
    (100 (846980 125 1742 201382))))
