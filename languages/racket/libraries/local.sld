;; racket/local
(define-library (boxwood racket local)
  (import-on-use (boxwood internal))
  (export local)
  (begin
    (define-syntax local
      (syntax-rules () ((_ (definition ...) body ...) (let () definition ... (let () body ...)))))))
