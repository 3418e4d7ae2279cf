;; Every program with no import reads this file, so the definitions are elsewhere.
(define-library (boxwood)
  (import-on-use (boxwood internal) (prefix (boxwood match) %) (prefix (boxwood pretty-print) %)
                 (prefix (boxwood tools) %))
  (export assert collect-garbage gensym heap-census make-guardian match match-lambda match-lambda* match-let
          match-let* pretty-print time)
  (begin
    (define-syntax assert %assert)
    (define collect-garbage %collect-garbage)
    (define gensym %gensym)
    (define heap-census %heap-census)
    (define make-guardian %make-guardian)
    (define-syntax match %match)
    (define-syntax match-lambda %match-lambda)
    (define-syntax match-lambda* %match-lambda*)
    (define-syntax match-let %match-let)
    (define-syntax match-let* %match-let*)
    (define pretty-print %pretty-print)
    (define-syntax time %time)))
