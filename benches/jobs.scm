;; Goes between the harness and a program whose result follows no formula. The program defines
;; `(job percent)`, which does that share of its usual work, and `known-results` for 1, 10 and 100 percent.
;; The usual size is one whole job, and any other size is a series of jobs with known results.

(define usual-size 100)

(define (job-sizes size)
  (if (= size 0)
      '()
      (let ((percent (cond ((>= size 100) 100) ((>= size 10) 10) (else 1))))
        (cons percent (job-sizes (- size percent))))))

(define (run size) (map job (job-sizes size)))
(define (expected size) (map (lambda (percent) (cadr (assv percent known-results))) (job-sizes size)))
