;; racket/contract
(define-library (boxwood racket contract)
  (re-export (except (boxwood racket contracts) under-contract)))
