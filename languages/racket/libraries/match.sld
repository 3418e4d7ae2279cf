;; racket/match, whose forms are written in Rust.
(define-library (boxwood racket match)
  (re-export (only (boxwood racket exceptions) exn:misc:match?)))
