;; Results that are floats, although a step on the way to them is not. The complex values are Python's cmath's.
(import (scheme base) (scheme complex) (scheme inexact) (check))

(define (near? x y) (or (= x y) (<= (abs (- x y)) (* 1e-12 (abs y)))))
(define-syntax check-near
  (syntax-rules ()
    ((_ expression real imaginary)
     (check (let ((z expression)) (or (and (near? (real-part z) real) (near? (imag-part z) imaginary)) z)) => #t))))

(check-near (log 1.5e308-1.6e308i) 709.9815571842248 -0.8176450458327023)
(check-near (log 5e-324+5e-324i) -744.0934983311014 0.7853981633974483)
(check-near (log 1.0+1e-10i) 5.0000000000000005e-21 1e-10)
(check-near (exp 710.0+0.785i) 1.580301690963716e308 1.579043755180691e308)
(check-near (sin 0.785+710.7i) 1.5899018186048047e308 1.59116840439925e308)
(check-near (cos 0.785-710.7i) 1.59116840439925e308 1.5899018186048047e308)
(check-near (tan 1.5e308+900.0i) 0.0 1.0)
(check-near (asin 1e308+1.5e308i) 0.5880026035475675 710.4786833208968)
(check-near (acos -1e308+1.5e308i) 2.158798930342464 -710.4786833208968)
(check-near (atan 1e200+1e200i) 1.5707963267948966 5e-201)
(check-near (atan 1e-200+1.0i) 0.7853981633974483 230.60508288968455)
(check-near (log -0.0) -inf.0 3.141592653589793)

(define big (expt 10 400))
(check-near (* 1e-250 big) 1e150 0)
(check-near (/ big -1e250) -1e150 0)
(check-near (/ 1e250 big) 1e-150 0)
(check-near (* (/ big) 1e250) 1e-150 0)
(check-near (- (expt 2 1024) 1.7976931348623157e308) (expt 2.0 971) 0)
(check (list (+ big -inf.0) (+ big 0.0) (* big -0.0) (/ (/ big) 0.0) (/ big +inf.0))
       => '(-inf.0 +inf.0 -0.0 +inf.0 0.0))
(check (list (max (/ big 3) (/ big 7) 1/2) (< (/ big 7) (/ big 3) (/ (+ big 1) 3))) => (list (/ big 3) #t))

(check-report)
