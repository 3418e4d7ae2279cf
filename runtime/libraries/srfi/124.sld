;; Ephemerons.
(define-library (srfi 124)
  (import-on-use (boxwood internal))
  (export ephemeron? make-ephemeron ephemeron-broken? ephemeron-key ephemeron-datum reference-barrier)
  (begin
    (define (ephemeron? object) (%ephemeron? object))
    (define (make-ephemeron key datum) (%make-ephemeron key datum))

    (define (checked who object) (if (%ephemeron? object) object (%wrong-argument who "an ephemeron" object)))

    ;; No ephemeron is its own key.
    (define (ephemeron-broken? ephemeron)
      (eq? (%ephemeron-key (checked 'ephemeron-broken? ephemeron) ephemeron) ephemeron))

    (define (ephemeron-key ephemeron) (%ephemeron-key (checked 'ephemeron-key ephemeron) #f))
    (define (ephemeron-datum ephemeron) (%ephemeron-datum (checked 'ephemeron-datum ephemeron) #f))
    (define (reference-barrier object) (%keep-alive object))))
