;; Every pair of integers around the edges of one and two words. Each line is a checksum for one operation.
(import (scheme base) (scheme write) (srfi 151))

(define operands
  (let ((around (lambda (bits) (let ((n (expt 2 bits))) (list (- n 1) n (+ n 1) (- 1 n) (- n) (- -1 n))))))
    (apply append (map around '(2 60 63 64 126 127 128)))))

(define (checksum operation)
  (define sum 0)
  (for-each (lambda (a)
              (for-each (lambda (b)
                          (string-for-each (lambda (c) (set! sum (modulo (+ (* sum 31) (char->integer c)) 1000003)))
                                           (number->string (operation a b) 16)))
                        operands))
            operands)
  sum)

(for-each (lambda (operation) (write (checksum operation)) (newline))
          (list + - * quotient remainder floor-quotient modulo bitwise-and bitwise-ior bitwise-xor
                (lambda (a b) (apply + (list a b a b a b a b a)))))
