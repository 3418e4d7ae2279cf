;; racket, without the forms that are written in Rust.
(define-library (boxwood racket full)
  (re-export (boxwood racket base) (boxwood racket bool) (boxwood racket contract) (boxwood racket format)
             (boxwood racket function) (boxwood racket list) (boxwood racket local) (boxwood racket match)
             (boxwood racket math) (boxwood racket port) (boxwood racket pretty) (boxwood racket promise)
             (boxwood racket sequence) (boxwood racket set) (boxwood racket stream) (boxwood racket string)
             (boxwood racket dict) (boxwood racket shared) (boxwood racket vector)))
