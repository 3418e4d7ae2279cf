;; `eval`. Every namespace is the interaction environment, which the expander puts in Racket.
(define-library (boxwood racket namespaces)
  (import-on-use (boxwood internal) (only (boxwood control) make-parameter) (boxwood racket arguments))
  (export current-namespace define-namespace-anchor eval make-base-namespace namespace-anchor->namespace)
  (declare expands-code eval)
  (declare defaults-to-interaction eval)
  (declare tail-calls eval)
  (declare (language anchors-namespace) make-namespace-anchor)
  (begin
    (define (make-base-namespace) (%interaction-environment))
    (define current-namespace (make-parameter #f))

    (define-record-type namespace-anchor (make-namespace-anchor) anchor?)

    (define-syntax define-namespace-anchor (syntax-rules () ((_ name) (define name (make-namespace-anchor)))))

    (define (namespace-anchor->namespace anchor)
      (check 'namespace-anchor->namespace (anchor? anchor) "namespace-anchor?" anchor)
      (%interaction-environment))

    (define eval
      (optional eval (datum) ((namespace (current-namespace)))
        ((%compile datum (or namespace (%interaction-environment))))))))
