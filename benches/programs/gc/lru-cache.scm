;; A cache that evicts its least recently used entry. Entries live for a middling time, in a doubly linked ring.
(define usual-size 50000)

(define requests-per-entry 20)

;; An entry is #(key payload older newer).
(define (older entry) (vector-ref entry 2))
(define (newer entry) (vector-ref entry 3))
(define (join! before after) (vector-set! before 3 after) (vector-set! after 2 before))
(define (detach! entry) (join! (older entry) (newer entry)))
(define (make-newest! ring entry) (join! (older ring) entry) (join! entry ring))

(define (run capacity)
  (let ((index (make-vector (* 2 capacity) #f)) (ring (vector #f #f #f #f)) (count 0))
    (define (evict!)
      (let ((oldest (newer ring)))
        (detach! oldest)
        (vector-set! index (vector-ref oldest 0) #f)))
    (define (fetch key)
      (cond ((vector-ref index key) => detach!)
            (else (if (= count capacity) (evict!) (set! count (+ count 1)))
                  (vector-set! index key (vector key (list key (+ key 1)) #f #f))))
      (make-newest! ring (vector-ref index key))
      (vector-ref (vector-ref index key) 1))
    (join! ring ring)
    (do ((left (* capacity requests-per-entry) (- left 1))
         (seed 1 (modulo (* seed 48271) 2147483647))
         (total 0 (let ((key (modulo seed (* 2 capacity)))) (+ total (- (cadr (fetch key)) key)))))
        ((= left 0) total))))

(define (expected capacity) (* capacity requests-per-entry))
