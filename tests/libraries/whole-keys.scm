;; A hash code depends on all of a key, and is the same for keys that are `equal?`, however they share or cycle.
(import (scheme base) (srfi 1) (srfi 69) (srfi 151) (check))

(define (distinct-codes make) (length (delete-duplicates (map (lambda (i) (hash (make i))) (iota 8)))))
(define (board i) (let ((board (make-vector 900 0))) (vector-set! board 800 i) board))
(define (text i) (let ((text (make-string 9000 #\a))) (string-set! text 4500 (integer->char (+ 48 i))) text))
(define (shared depth leaf) (if (= depth 0) leaf (let ((half (shared (- depth 1) leaf))) (cons half half))))
(define (unshared depth) (if (= depth 0) 1 (cons (unshared (- depth 1)) (unshared (- depth 1)))))
(define (knot size) (let ((vector (make-vector size 0))) (vector-set! vector (- size 1) vector) vector))

(check (distinct-codes board) => 8)
(check (distinct-codes text) => 8)
(check (distinct-codes (lambda (i) (append (make-list 600 0) (list i)))) => 8)
(check (hash (shared 10 1)) => (hash (unshared 10)))
(check (hash (shared 80 1)) => (hash (shared 80 1)))
(check (hash (circular-list 1 2))
       => (hash (cons* 1 2 1 (apply circular-list (concatenate (make-list 400 '(2 1)))))))
(check (hash (knot 700)) => (hash (vector-copy (knot 700))))

(define table (make-hash-table equal?))
(for-each (lambda (key) (hash-table-set! table key 'found))
          (list (board 1) (shared 10 1) (shared 80 1) (circular-list 1 2) (knot 700)))
(check (map (lambda (key) (hash-table-ref/default table key #f))
            (list (board 1) (board 2) (unshared 10) (shared 80 1) (cons 1 (circular-list 2 1 2 1))
                  (vector-copy (knot 700))))
       => '(found #f found found found found))

;; Single bits of long integers, in two's complement.
(for-each (lambda (integer)
            (check (map (lambda (index) (bit-set? index integer)) (iota 28 0 8))
                   => (map (lambda (index) (odd? (arithmetic-shift integer (- index)))) (iota 28 0 8))))
          (list -5 (expt 3 100) (- (expt 3 100)) (- (expt 2 128)) (- (* 5 (expt 2 64))) (- 1 (expt 2 192))))

(check-report)
