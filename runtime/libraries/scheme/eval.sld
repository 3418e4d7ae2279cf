(define-library (scheme eval)
  (import (boxwood internal))
  (export environment eval)
  (declare expands-code eval)
  (declare defaults-to-interaction eval)
  (declare tail-calls eval)
  (begin
    (define (environment . import-sets) (%environment import-sets))

    (define eval
      (case-lambda
        ((datum) ((%compile datum (%interaction-environment))))
        ((datum environment) ((%compile datum environment)))))))
