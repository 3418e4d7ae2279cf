;; Queues of mutable pairs, one short and one long. Each cell is assigned once more after it has been made.
(define usual-size 10000000)

(define (make-queue) (let ((anchor (list #f))) (cons anchor anchor)))

(define (enqueue! queue item)
  (let ((cell (list item)))
    (set-cdr! (cdr queue) cell)
    (set-cdr! queue cell)))

(define (dequeue! queue)
  (set-car! queue (cdr (car queue)))
  (car (car queue)))

(define (pass-through backlog count)
  (let ((queue (make-queue)))
    (do ((i 0 (+ i 1))) ((= i backlog))
      (enqueue! queue 1))
    (do ((i 0 (+ i 1)) (total 0 (+ total (dequeue! queue))))
        ((= i count) total)
      (enqueue! queue 1))))

(define (run size) (+ (pass-through 1 size) (pass-through 10000 size)))

(define (expected size) (* 2 size))
