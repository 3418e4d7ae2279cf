;; The R7RS names that Chez Scheme lacks, and a report on its collector in the form of `boxwood --stats`.
(import (rename (except (chezscheme) make-hash-table) (define-record-type r6rs-define-record-type)))

(define (current-jiffy)
  (let ((now (current-time 'time-monotonic)))
    (+ (* (time-second now) 1000000) (quotient (time-nanosecond now) 1000))))
(define (jiffies-per-second) 1000000)

(let ((pauses '())
      (bytes-at-start (sstats-bytes (statistics)))
      (leave (exit-handler)))
  (define (percentile fraction)
    (if (null? pauses)
        0
        (/ (list-ref (sort < pauses) (- (ceiling (* fraction (length pauses))) 1)) 1000.0)))
  (collect-request-handler
    (lambda ()
      (let ((start (current-jiffy)))
        (collect)
        (set! pauses (cons (- (current-jiffy) start) pauses)))))
  (exit-handler
    (lambda (status)
      (fprintf (current-error-port)
               "bytes allocated: ~a~%median pause: ~a ms~%99th-percentile pause: ~a ms~%longest pause: ~a ms~%"
               (- (sstats-bytes (statistics)) bytes-at-start) (percentile 1/2) (percentile 99/100) (percentile 1))
      (leave status))))
