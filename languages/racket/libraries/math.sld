;; racket/math
(define-library (boxwood racket math)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket arithmetic))
  (re-export (only (boxwood internal) infinite? nan?))
  (export conjugate cosh degrees->radians exact-ceiling exact-floor exact-round exact-truncate natural?
          negative-integer? nonnegative-integer? nonpositive-integer? order-of-magnitude pi positive-integer?
          radians->degrees sgn sinh sqr tanh)
  (begin
    (define pi 3.141592653589793)
    (define (sqr number) (* number number))
    (define (conjugate number) (make-rectangular (real-part number) (- (imag-part number))))

    (define (sgn number)
      (check 'sgn (real? number) "a real number" number)
      (cond ((positive? number) (if (exact? number) 1 1.0))
            ((negative? number) (if (exact? number) -1 -1.0))
            (else number)))

    (define (degrees->radians angle) (* angle (/ pi 180)))
    (define (radians->degrees angle) (* angle (/ 180 pi)))

    (define (sinh number) (/ (- (exp number) (exp (- number))) 2))
    (define (cosh number) (/ (+ (exp number) (exp (- number))) 2.0))
    (define (tanh number) (if (> (abs number) 20) (sgn (inexact number)) (/ (sinh number) (cosh number))))

    (define (checked-exact who number)
      (check who (rational? number) "a rational number" number)
      (exact number))
    (define (exact-round number) (round (checked-exact 'exact-round number)))
    (define (exact-floor number) (floor (checked-exact 'exact-floor number)))
    (define (exact-ceiling number) (ceiling (checked-exact 'exact-ceiling number)))
    (define (exact-truncate number) (truncate (checked-exact 'exact-truncate number)))

    (define (order-of-magnitude number)
      (check 'order-of-magnitude (and (rational? number) (positive? number)) "(and/c real? positive?)" number)
      (let search ((rest (exact number)) (order 0))
        (cond ((>= rest 10) (search (/ rest 10) (+ order 1)))
              ((< rest 1) (search (* rest 10) (- order 1)))
              (else order))))

    (define (natural? object) (and (exact-integer? object) (>= object 0)))
    (define (positive-integer? object) (and (integer? object) (> object 0)))
    (define (negative-integer? object) (and (integer? object) (< object 0)))
    (define (nonnegative-integer? object) (and (integer? object) (>= object 0)))
    (define (nonpositive-integer? object) (and (integer? object) (<= object 0)))))
