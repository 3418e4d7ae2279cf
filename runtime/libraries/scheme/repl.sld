(define-library (scheme repl)
  (import (boxwood internal))
  (export interaction-environment)
  (declare reaches-interaction interaction-environment)
  (begin
    (define (interaction-environment) (%interaction-environment))))
