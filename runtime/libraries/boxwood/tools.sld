;; The small parts of (boxwood).
(define-library (boxwood tools)
  (import (boxwood internal) (scheme base))
  (export assert collect-garbage gensym heap-census make-guardian time)
  (begin
    (define-syntax assert
      (syntax-rules ()
        ((_ test irritant ...) (or test (error "assertion failed:" 'test irritant ...)))))

    ;; To return no values goes through the driver, which is a safepoint in both tiers.
    (define (reach-safepoint) (apply values '()) (if #f #f))

    (define (collect-garbage) (%request-collection) (reach-safepoint))
    (define (heap-census) (%request-census) (reach-safepoint) (%take-census))

    (define (make-guardian)
      (let ((queue (box '())))
        (define guardian
          (case-lambda
            (() (%take-guarded! queue))
            ((object) (%guard! object object queue))
            ((object representative) (%guard! object representative queue))))
        guardian))

    (define symbols-made (box 0))

    (define gensym
      (case-lambda
        (() (gensym "g"))
        ((prefix)
         (let ((text (cond ((string? prefix) prefix)
                           ((symbol? prefix) (symbol->string prefix))
                           (else (%wrong-argument 'gensym "a string or a symbol" prefix)))))
           (set-box! symbols-made (+ (unbox symbols-made) 1))
           (%uninterned-symbol (string-append text (number->string (unbox symbols-made))))))))

    (define-syntax time
      (syntax-rules ()
        ((_ expression) (call-with-timing (lambda () expression)))))

    ;; Taking the statistics allocates. The first two takes show how much.
    (define (call-with-timing thunk)
      (let* ((trial (gc-statistics))
             (before (gc-statistics))
             (start (current-jiffy))
             (results (thunk))
             (end (current-jiffy))
             (after (gc-statistics)))
        (report-timing (/ (- end start) (jiffies-per-second))
                       (+ (growth 'minor-collections before after) (growth 'major-collections before after))
                       (growth 'total-pause before after)
                       (max 0 (- (growth 'bytes-allocated before after)
                                 (growth 'bytes-allocated trial before))))
        results))

    (define (growth key before after) (- (cdr (assq key after)) (cdr (assq key before))))

    (define (report-timing seconds collections pause bytes)
      (write-string (string-append "time: " (milliseconds seconds) ", "
                                   (number->string collections)
                                   (if (= collections 1) " collection (" " collections (")
                                   (milliseconds pause) "), "
                                   (number->string bytes) " bytes allocated\n")
                    (current-error-port)))

    (define (milliseconds seconds)
      (let-values (((whole thousandths) (floor/ (exact (round (* seconds 1000000))) 1000)))
        (string-append (number->string whole) "."
                       (substring (number->string (+ thousandths 1000)) 1) " ms")))))
