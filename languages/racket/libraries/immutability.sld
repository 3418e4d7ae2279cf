;; Literals, and the vectors, strings and boxes that may not be changed.
;;
;; No object has room to say that it is immutable, so a table does. The mutators here consult it, and
;; take the place of the primitives only in a module that may have such an object.
(define-library (boxwood racket immutability)
  (import-on-use (boxwood internal) (prefix (boxwood internal) core:) (boxwood racket arguments)
                 (boxwood table) (only (boxwood racket hashes) immutable-hash immutable-hash?)
                 (only (boxwood racket regexps) pregexp regexp)
                 (only (boxwood racket structs) make-prefab-struct))
  (export build-datum build-literal set-box! string-copy! string-fill! string-set! vector-copy! vector-fill!
          vector-set!

          box-immutable immutable? string->immutable-string vector->immutable-vector vector-immutable)
  (declare (language asks-if-immutable) immutable?)
  (declare (language freezes-vector) vector-immutable vector->immutable-vector)
  (declare (language freezes-box) box-immutable)
  (declare (mutates box) set-box!)
  (declare (mutates string) string-copy! string-fill! string-set!)
  (declare (mutates vector) vector-copy! vector-fill! vector-set!)
  (begin
    (define frozen (make-weak-table eq? #f #f 'ephemeral))
    (define (freeze object) (table-set! frozen object #t) object)

    (define (immutable? object) (or (immutable-hash? object) (table-contains? frozen object)))

    (define (box-immutable content) (freeze (box content)))
    (define (vector-immutable . items) (freeze (list->vector items)))
    (define (vector->immutable-vector vector) (if (immutable? vector) vector (freeze (vector-copy vector))))
    (define (string->immutable-string text) (if (immutable? text) text (freeze (string-copy text))))

    ;; A loop mostly changes one object, which then needs no lookup.
    (define last-changed (box #f))

    (define (check-mutable who expected object)
      (check who (not (table-contains? frozen object)) expected object)
      (core:set-box! last-changed object))

    (define-syntax mutator
      (syntax-rules ()
        ((_ who primitive expected (argument ...) ...)
         (case-lambda
           ((object argument ...)
            (unless (eq? object (unbox last-changed)) (check-mutable who expected object))
            (primitive object argument ...))
           ...))))

    (define mutable-vector "(and/c vector? (not/c immutable?))")
    (define mutable-string "mutable-string?")

    (define set-box! (mutator 'set-box! core:set-box! "(and/c box? (not/c immutable?))" (content)))
    (define vector-set! (mutator 'vector-set! core:vector-set! mutable-vector (index item)))
    (define vector-fill! (mutator 'vector-fill! core:vector-fill! mutable-vector (item)))
    (define string-set! (mutator 'string-set! core:string-set! mutable-string (index character)))
    (define string-fill! (mutator 'string-fill! core:string-fill! mutable-string (character)))

    (define vector-copy!
      (mutator 'vector-copy! core:vector-copy! mutable-vector (at source) (at source start)
               (at source start end)))

    (define string-copy!
      (mutator 'string-copy! core:string-copy! mutable-string (at source) (at source start)
               (at source start end)))

    (define (build-literal datum) (build-datum datum freeze))

    ;; Replaces the lists by which the reader gives boxes, prefab structs, hashes and regular expressions.
    ;; It works in place, so that sharing and cycles stay. Vectors, strings and boxes go through `finish`.
    (define (build-datum datum finish)
      (define seen (make-table eq? #f #f))
      (define (remember! datum result) (table-set! seen datum result) result)
      (define (hash-from kind datum) (immutable-hash 'read kind (build (cdr datum))))
      (define (build datum)
        (cond ((string? datum) (finish datum))
              ((not (or (pair? datum) (vector? datum))) datum)
              ((table-ref seen datum #f))
              ((vector? datum)
               (remember! datum datum)
               (do ((index 0 (+ index 1)))
                   ((= index (vector-length datum)) (finish datum))
                 (core:vector-set! datum index (build (vector-ref datum index)))))
              (else
               (remember! datum datum)
               (case (and (pair? (cdr datum)) (car datum))
                 ((|#&|) (let ((made (remember! datum (box #f))))
                           (core:set-box! made (build (cadr datum)))
                           (finish made)))
                 ((|#s|) (remember! datum (apply make-prefab-struct (build (cdr datum)))))
                 ((|#rx|) (regexp (cadr datum)))
                 ((|#px|) (pregexp (cadr datum)))
                 (else (case (car datum)
                         ((|#hash|) (remember! datum (hash-from 'hash datum)))
                         ((|#hasheq|) (remember! datum (hash-from 'hasheq datum)))
                         ((|#hasheqv|) (remember! datum (hash-from 'hasheqv datum)))
                         (else (set-car! datum (build (car datum)))
                               (set-cdr! datum (build (cdr datum)))
                               datum)))))))
      (build datum))))
