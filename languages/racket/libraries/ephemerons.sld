;; The ephemerons of racket/base.
(define-library (boxwood racket ephemerons)
  (import-on-use (boxwood internal) (boxwood racket arguments))
  (re-export (only (srfi 124) ephemeron? make-ephemeron))
  (export ephemeron-value)
  (begin
    (define ephemeron-value
      (optional ephemeron-value (ephemeron) ((default #f) (retained #f))
        (check 'ephemeron-value (%ephemeron? ephemeron) "ephemeron?" ephemeron)
        (let ((value (%ephemeron-datum ephemeron default)))
          (%keep-alive retained)
          value)))))
