;; racket/set
(define-library (boxwood racket set)
  (re-export (except (boxwood racket sets) set-elements)))
