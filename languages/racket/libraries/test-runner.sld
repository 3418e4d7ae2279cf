;; rackunit/text-ui
(define-library (boxwood racket test-runner)
  (re-export (only (boxwood racket testing) run-tests)))
