;; racket/promise
(define-library (boxwood racket promise)
  (import-on-use (boxwood internal) (prefix (only (boxwood internal) delay) core:)
                 (only (scheme lazy) make-promise))
  (re-export (only (scheme lazy) force promise?))
  (export delay lazy)
  (begin
    (define-syntax delay (syntax-rules () ((_ body ...) (core:delay (let () body ...)))))
    (define-syntax lazy (syntax-rules () ((_ body ...) (delay-force (make-promise (let () body ...))))))))
