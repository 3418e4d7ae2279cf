(define-library (scheme load)
  (import (boxwood internal))
  (export load)
  (declare expands-code load)
  (declare loads-file load)
  (declare reaches-interaction load)
  (begin
    (define load
      (case-lambda
        ((file) (load file (%interaction-environment)))
        ((file environment)
         (unless (string? file) (%wrong-argument 'load "a string" file))
         ((%compile-file file environment)))))))
