;; racket/promise. A promise runs its body once at most, and lets go of it as it starts.
(define-library (boxwood racket promise)
  (import-on-use (boxwood internal) (prefix (only (boxwood internal) delay) core:)
                 (only (scheme base) raise raise-continuable with-exception-handler)
                 (only (scheme lazy) make-promise) (only (boxwood racket exceptions) error))
  (re-export (only (scheme lazy) force promise?))
  (export delay lazy)
  (begin
    (define-syntax delay
      (syntax-rules () ((_ body ...) (let ((work (box (lambda () body ...)))) (core:delay (run-once work))))))

    (define-syntax lazy
      (syntax-rules ()
        ((_ body ...) (let ((work (box (lambda () body ...)))) (delay-force (make-promise (run-once work)))))))

    (define (reentered) (error 'force "reentrant promise"))

    ;; What the body raises is raised again by each later `force`.
    (define (run-once work)
      (let ((thunk (unbox work)))
        (set-box! work reentered)
        (with-exception-handler (lambda (raised)
                                  (set-box! work (lambda () (raise raised)))
                                  (raise-continuable raised))
                                thunk)))))
