;; A pipeline of memoised streams, whose cells are forced and at once left behind.
(define usual-size 1500000)

(define-syntax lazy-cons (syntax-rules () ((_ first rest) (cons first (delay rest)))))
(define (lazy-cdr stream) (force (cdr stream)))

(define (count-from n) (lazy-cons n (count-from (+ n 1))))
(define (lazy-map change stream) (lazy-cons (change (car stream)) (lazy-map change (lazy-cdr stream))))

(define (lazy-filter keep? stream)
  (if (keep? (car stream))
      (lazy-cons (car stream) (lazy-filter keep? (lazy-cdr stream)))
      (lazy-filter keep? (lazy-cdr stream))))

(define (run size)
  (do ((stream (lazy-map (lambda (n) (+ n 1)) (lazy-filter even? (count-from 0))) (lazy-cdr stream))
       (left size (- left 1))
       (total 0 (+ total (car stream))))
      ((= left 0) total)))

(define (expected size) (* size size))
