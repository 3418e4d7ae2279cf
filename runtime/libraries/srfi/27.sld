;; Sources of random bits.
(define-library (srfi 27)
  (import-on-use (boxwood internal) (boxwood arguments))
  (import (boxwood random))
  (export random-integer random-real (rename default-generator default-random-source) make-random-source
          random-source? random-source-state-ref random-source-state-set! random-source-randomize!
          random-source-pseudo-randomize! random-source-make-integers random-source-make-reals)
  (declare (mutates-record %random-source) random-source-state-set! random-source-randomize!
           random-source-pseudo-randomize!)
  (begin
    (define (make-random-source) (make-generator))
    (define (random-source? object) (generator? object))

    (define-syntax expect-source
      (syntax-rules () ((_ who source) (expect who generator? "a random source" source))))

    (define (draw-integer source limit)
      (unless (and (exact-integer? limit) (> limit 0))
        (%wrong-argument 'random-integer "a positive exact integer" limit))
      (random-below source limit))

    (define (random-integer limit) (draw-integer default-generator limit))
    (define (random-real) (random-fraction default-generator))

    (define (random-source-state-ref source)
      (expect-source 'random-source-state-ref source)
      (generator-state source))

    (define (random-source-state-set! source state)
      (expect-source 'random-source-state-set! source)
      (expect 'random-source-state-set! generator-state? "the state of a random source" state)
      (set-generator-state! source state))

    (define (random-source-randomize! source)
      (expect-source 'random-source-randomize! source)
      (randomize-generator! source))

    (define (random-source-pseudo-randomize! source i j)
      (expect-source 'random-source-pseudo-randomize! source)
      (check-count 'random-source-pseudo-randomize! i)
      (check-count 'random-source-pseudo-randomize! j)
      (seed-generator! source (list i j)))

    (define (random-source-make-integers source)
      (expect-source 'random-source-make-integers source)
      (lambda (limit) (draw-integer source limit)))

    ;; The distance between the results of `random-fraction`.
    (define fraction-unit 2.220446049250313e-16)

    (define random-source-make-reals
      (optional-lambda (source) ((unit fraction-unit)) (make-reals source unit)))

    (define (make-reals source unit)
      (expect-source 'random-source-make-reals source)
      (unless (and (real? unit) (< 0 unit 1))
        (%wrong-argument 'random-source-make-reals "a unit between 0 and 1" unit))
      (let* ((step (exact unit))
             (multiples (- (ceiling (/ step)) 1))
             (draw-exact (lambda () (* step (+ 1 (random-below source multiples))))))
        (cond ((exact? unit) draw-exact)
              ((>= unit fraction-unit) (lambda () (random-fraction source)))
              (else (lambda ()
                      (let retry ()
                        (let ((rounded (inexact (draw-exact))))
                          (if (< rounded 1) rounded (retry)))))))))))
