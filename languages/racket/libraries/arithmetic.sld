;; The operations whose result Racket makes exact when one exact operand decides it, as in (* 0 1.5).
(define-library (boxwood racket arithmetic)
  (import-on-use (except (boxwood internal) * / atan expt log)
                 (prefix (only (boxwood internal) * / atan expt log) core:)
                 (only (boxwood racket exceptions) raise-division-by-zero))
  (export * / atan expt log)
  (begin
    (define-syntax product
      (syntax-rules ()
        ((_ left right)
         (let ((result (core:* left right))) (if (eq? left 0) 0 (if (eq? right 0) 0 result))))))

    (define *
      (case-lambda
        ((left right) (product left right))
        ((left middle right) (let ((front (product left middle))) (product front right)))
        (factors (let ((result (apply core:* factors))) (if (memq 0 factors) 0 result)))))

    (define /
      (case-lambda
        ((dividend divisor) (let ((result (core:/ dividend divisor))) (if (eq? dividend 0) 0 result)))
        ((dividend . divisors)
         (let ((result (apply core:/ dividend divisors))) (if (eq? dividend 0) 0 result)))))

    (define (expt base power)
      (cond ((not (and (number? base) (number? power))) (core:expt base power))
            ((or (eq? power 0) (eq? base 1)) 1)
            ((and (eq? base 0) (real? power) (positive? power)) 0)
            ((and (eq? base 0) (real? power) (negative? power))
             (raise-division-by-zero "expt: undefined for values 0 and " (%racket-text power 0)))
            ((and (exact? power) (real? power) (not (integer? power)) (not (eqv? power 1/2)))
             (core:expt base (inexact power)))
            (else (core:expt base power))))

    (define log
      (case-lambda
        ((number) (if (eq? number 0) (raise-division-by-zero "log: division by zero") (core:log number)))
        ((number base) (/ (log number) (log base)))))

    (define atan
      (case-lambda
        ((number) (core:atan number))
        ((y x)
         (cond ((and (eq? y 0) (eq? x 0)) (raise-division-by-zero "atan2: undefined for values 0 and 0"))
               ((and (eq? y 0) (real? x) (positive? x)) 0)
               (else (core:atan y x))))))))
