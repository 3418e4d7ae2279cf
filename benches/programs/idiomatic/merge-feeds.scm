;; Sensor feeds as call/cc generators: merged by time, filtered, thinned and summed over windows.

(define (make-random seed)
  (lambda (n)
    (set! seed (modulo (* seed 2027) 1048573))
    (modulo seed n)))

;; Each call of a generator gives the next value that its body yields, and then the end-of-file object.
(define (generator body)
  (let ((caller #f) (paused #f))
    (define (yield value)
      (call/cc (lambda (here) (set! paused here) (caller value))))
    (lambda ()
      (call/cc (lambda (k)
                 (set! caller k)
                 (if paused
                     (paused #f)
                     (begin (body yield)
                            (let finished () (yield (eof-object)) (finished)))))))))

(define (for-each-of source visit)
  (let loop ((item (source)))
    (unless (eof-object? item)
      (visit item)
      (loop (source)))))

(define-record-type <reading> (reading time level) reading? (time reading-time) (level reading-level))

(define (sensor id count)
  (generator
   (lambda (yield)
     (let ((random (make-random (+ 101 (* id 7919)))))
       (let loop ((n 0) (time 0))
         (when (< n count)
           (yield (reading time (random 1000)))
           (loop (+ n 1) (+ time 1 (random 20)))))))))

(define (merged before? left right)
  (generator
   (lambda (yield)
     (let loop ((a (left)) (b (right)))
       (cond ((and (eof-object? a) (eof-object? b)))
             ((or (eof-object? a) (and (not (eof-object? b)) (before? b a))) (yield b) (loop a (right)))
             (else (yield a) (loop (left) b)))))))

(define (filtered keep? source)
  (generator (lambda (yield) (for-each-of source (lambda (item) (when (keep? item) (yield item)))))))

;; Drops an item whose key is that of the item before it.
(define (thinned key source)
  (generator
   (lambda (yield)
     (let ((previous -1))
       (for-each-of source (lambda (item)
                             (unless (= (key item) previous)
                               (set! previous (key item))
                               (yield item))))))))

(define (window-sums width value source)
  (generator
   (lambda (yield)
     (let ((sum 0) (count 0))
       (for-each-of source (lambda (item)
                             (set! sum (+ sum (value item)))
                             (set! count (+ count 1))
                             (when (= count width) (yield sum) (set! sum 0) (set! count 0))))))))

(define (earlier? a b) (< (reading-time a) (reading-time b)))
(define (network low high count)
  (if (= (+ low 1) high)
      (sensor low count)
      (let ((middle (quotient (+ low high) 2)))
        (merged earlier? (network low middle count) (network middle high count)))))

(define (loud? r) (>= (reading-level r) 300))

(define (job percent)
  (define feed (network 0 8 (* percent 7000)))
  (define windows 0)
  (define hash 0)
  (for-each-of (window-sums 4 reading-level (thinned reading-time (filtered loud? feed)))
               (lambda (sum)
                 (set! windows (+ windows 1))
                 (set! hash (modulo (+ (* hash 31) sum) 1000003))))
  (list windows hash))

(define known-results '((1 (7849 693685)) (10 (78153 882288)) (100 (779410 685047))))
