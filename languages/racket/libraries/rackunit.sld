;; rackunit
(define-library (boxwood racket rackunit)
  (re-export (except (boxwood racket testing) run-tests)))
