;; The procedures of racket/base on numbers, symbols, strings and vectors, beyond those of R7RS.
(define-library (boxwood racket atoms)
  (import-on-use (boxwood internal)
                 (prefix (only (boxwood internal) make-string make-vector number->string) core:)
                 (boxwood racket arguments) (boxwood random))
  (export add1 build-string build-vector byte? char-blank? eq-hash-code equal-hash-code
          exact-nonnegative-integer? exact-positive-integer? flonum? (rename flonum? double-flonum?)
          (rename flonum? inexact-real?) gensym integer-sqrt keyword->string keyword? make-bytes make-string
          make-vector number->string quotient/remainder random random-seed real->decimal-string
          string->keyword string->uninterned-symbol string-titlecase sub1 symbol<?)
  (begin
    (define (add1 number) (if (number? number) (+ number 1) (%wrong-argument 'add1 "a number" number)))
    (define (sub1 number) (if (number? number) (- number 1) (%wrong-argument 'sub1 "a number" number)))

    (define (exact-nonnegative-integer? object) (and (exact-integer? object) (>= object 0)))
    (define (exact-positive-integer? object) (and (exact-integer? object) (> object 0)))
    (define (byte? object) (and (fixnum? object) (<= 0 object 255)))
    (define (flonum? object) (and (real? object) (inexact? object)))

    (define (quotient/remainder dividend divisor) (truncate/ dividend divisor))

    (define (integer-sqrt number)
      (check 'integer-sqrt (integer? number) "an integer" number)
      (let-values (((root rest) (exact-integer-sqrt (abs (exact number)))))
        (* (if (exact? number) root (inexact root)) (if (negative? number) +i 1))))

    (define number->string
      (optional number->string (number) ((radix 10))
        (if (and (number? number) (not (fixnum? number)) (eqv? radix 10))
            (%racket-text number 0)
            (core:number->string number radix))))

    (define real->decimal-string
      (optional real->decimal-string (number) ((places 2))
        (check 'real->decimal-string (rational? number) "a rational number" number)
        (check-natural 'real->decimal-string places)
        (let* ((scale (expt 10 places)) (scaled (round (* (abs (exact number)) scale))))
          (string-append (if (or (negative? number) (eqv? number -0.0)) "-" "")
                         (core:number->string (quotient scaled scale))
                         "."
                         (substring (core:number->string (+ scale (remainder scaled scale))) 1)))))

    (define generator (let ((fresh (make-generator))) (randomize-generator! fresh) fresh))

    (define random
      (case-lambda
        (() (random-fraction generator))
        ((limit)
         (check 'random (and (fixnum? limit) (<= 1 limit 4294967087))
                "(or/c (integer-in 1 4294967087) pseudo-random-generator?)" limit)
         (random-below generator limit))
        ((least limit) (+ least (random (- limit least))))))

    (define (random-seed seed)
      (check-natural 'random-seed seed)
      (seed-generator! generator (list seed)))

    (define (eq-hash-code object) (%eq-hash object))
    (define (equal-hash-code object) (%equal-hash object))

    ;;; Symbols and keywords

    (define gensym-count (box 0))

    (define gensym
      (optional gensym () ((base "g"))
        (check 'gensym (or (string? base) (symbol? base)) "(or/c symbol? string?)" base)
        (set-box! gensym-count (+ (unbox gensym-count) 1))
        (%uninterned-symbol (string-append (%racket-text base 0)
                                           (core:number->string (unbox gensym-count))))))

    (define (string->uninterned-symbol text)
      (check 'string->uninterned-symbol (string? text) "a string" text)
      (%uninterned-symbol text))

    (define (symbol<? first . more)
      (apply string<?
             (let names ((rest (cons first more)))
               (cond ((null? rest) '())
                     ((symbol? (car rest)) (cons (symbol->string (car rest)) (names (cdr rest))))
                     (else (%wrong-argument 'symbol<? "a symbol" (car rest)))))))

    ;; A keyword is a symbol whose name has its prefix.
    (define (keyword? object)
      (and (symbol? object)
           (let ((name (symbol->string object)))
             (and (> (string-length name) 1) (string=? (substring name 0 2) "#:")))))

    (define (keyword->string keyword)
      (check 'keyword->string (keyword? keyword) "keyword?" keyword)
      (substring (symbol->string keyword) 2))

    (define (string->keyword name) (string->symbol (string-append "#:" name)))

    ;;; Strings and vectors

    (define (char-blank? character) (and (memv character '(#\space #\tab #\xa0)) #t))

    (define (string-titlecase text)
      (do ((result (string-downcase text))
           (index 0 (+ index 1)))
          ((= index (string-length result)) result)
        (when (or (zero? index) (char-whitespace? (string-ref result (- index 1))))
          (string-set! result index (char-upcase (string-ref result index))))))

    (define make-string
      (case-lambda ((count) (core:make-string count #\null)) ((count fill) (core:make-string count fill))))

    (define make-vector
      (case-lambda ((count) (core:make-vector count 0)) ((count fill) (core:make-vector count fill))))

    (define make-bytes (optional make-bytes (count) ((fill 0)) (make-bytevector count fill)))

    (define (build-vector count make)
      (check-natural 'build-vector count)
      (do ((vector (core:make-vector count 0))
           (index 0 (+ index 1)))
          ((= index count) vector)
        (vector-set! vector index (make index))))

    (define (build-string count make)
      (check-natural 'build-string count)
      (vector->string (build-vector count make)))))
