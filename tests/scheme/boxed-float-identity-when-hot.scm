;; These floats need a box. Native code may drop the box and make another, which eq? must not notice.
(import (scheme base) (scheme write) (srfi 69))

(define (smallest items)
  (let next ((items (cdr items)) (best (car items)))
    (if (null? items) best (next (cdr items) (if (< (car items) best) (car items) best)))))

(define items (list 4e-60 1e-80 3e200))
(define pairs (map (lambda (item) (cons item 'found)) items))
(define table (alist->hash-table pairs eq?))

(define (count-turns holds?)
  (do ((i 0 (+ i 1)) (count 0 (if (holds? (smallest items)) (+ count 1) count))) ((= i 5000) count)))

(write (list (count-turns (lambda (x) (eq? x (cadr items))))
             (count-turns (lambda (x) (eq? x (car items))))
             (count-turns (lambda (x) (memq x items)))
             (count-turns (lambda (x) (assq x pairs)))
             (count-turns (lambda (x) (hash-table-ref/default table x #f)))))
(newline)
