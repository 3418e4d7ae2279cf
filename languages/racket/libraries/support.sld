;; The names that the templates of the Racket transformers use.
(define-library (boxwood racket support)
  (import (boxwood internal) (boxwood racket arithmetic) (only (boxwood control) call-with-values)
          (boxwood racket arguments) (only (boxwood racket control) call-with-prompt)
          (boxwood racket exceptions) (boxwood racket hashes) (only (boxwood racket regexps) regexp-match)
          (boxwood racket sequences) (only (boxwood racket sets) list->mutable-set list->set)
          (boxwood racket structs) (only (boxwood racket output) print-result)
          (only (boxwood racket immutability) build-literal) (only (boxwood racket contracts) under-contract))
  (export build-literal call-with-prompt))
