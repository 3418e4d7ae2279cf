;; Bitwise operations. The seven that the others are made of are primitives.
(define-library (srfi 151)
  (import-on-use (boxwood internal) (boxwood arguments) (boxwood bits))
  (export bitwise-eqv bitwise-nand bitwise-nor bitwise-andc1 bitwise-andc2 bitwise-orc1 bitwise-orc2
          bitwise-if bit-set? copy-bit bit-swap any-bit-set? every-bit-set? first-set-bit
          bit-field bit-field-any? bit-field-every? bit-field-clear bit-field-set bit-field-replace
          bit-field-replace-same bit-field-rotate bit-field-reverse
          bits->list list->bits bits->vector vector->bits bits
          bitwise-fold bitwise-for-each bitwise-unfold make-bitwise-generator)
  (begin
    (define-syntax expect-integers
      (syntax-rules () ((_ who value ...) (expect who exact-integer? "an exact integer" value ...))))

    (define-syntax integer-lambda
      (syntax-rules ()
        ((_ who (integer ...) body) (lambda (integer ...) (expect-integers 'who integer ...) body))))

    (define bitwise-eqv
      (case-lambda
        ((i j) (expect-integers 'bitwise-eqv i j) (bitwise-not (bitwise-xor i j)))
        (integers
         (do ((rest integers (cdr rest))
              (result -1 (bitwise-not (bitwise-xor result (car rest)))))
             ((null? rest) result)
           (expect-integers 'bitwise-eqv (car rest))))))

    (define bitwise-nand (integer-lambda bitwise-nand (i j) (bitwise-not (bitwise-and i j))))
    (define bitwise-nor (integer-lambda bitwise-nor (i j) (bitwise-not (bitwise-ior i j))))
    (define bitwise-andc1 (integer-lambda bitwise-andc1 (i j) (bitwise-and (bitwise-not i) j)))
    (define bitwise-andc2 (integer-lambda bitwise-andc2 (i j) (bitwise-and i (bitwise-not j))))
    (define bitwise-orc1 (integer-lambda bitwise-orc1 (i j) (bitwise-ior (bitwise-not i) j)))
    (define bitwise-orc2 (integer-lambda bitwise-orc2 (i j) (bitwise-ior i (bitwise-not j))))
    (define bitwise-if (integer-lambda bitwise-if (mask i j) (blend mask i j)))

    ;;; Single bits

    (define (bit-set? index i)
      (expect-index 'bit-set? index)
      (expect-integers 'bit-set? i)
      (bit-at? index i))

    (define (copy-bit index i set?)
      (expect-index 'copy-bit index)
      (expect-integers 'copy-bit i)
      (expect 'copy-bit boolean? "a boolean" set?)
      (with-bit index i set?))

    (define (bit-swap one other i)
      (expect-index 'bit-swap one other)
      (expect-integers 'bit-swap i)
      (with-bit other (with-bit one i (bit-at? other i)) (bit-at? one i)))

    (define any-bit-set? (integer-lambda any-bit-set? (tested i) (not (eq? (bitwise-and tested i) 0))))
    (define every-bit-set? (integer-lambda every-bit-set? (tested i) (= (bitwise-and tested i) tested)))
    (define first-set-bit (integer-lambda first-set-bit (i) (lowest-bit i)))

    ;;; Fields

    (define (expect-field who start end)
      (expect-index who start)
      (unless (and (fixnum? end) (<= start end))
        (%wrong-argument who "an end that is not before the start" end)))

    (define-syntax field-lambda
      (syntax-rules ()
        ((_ who (integer ...) start end body)
         (lambda (integer ... start end)
           (expect-integers 'who integer ...)
           (expect-field 'who start end)
           body))))

    (define bit-field (field-lambda bit-field (i) start end (field-of i start end)))
    (define bit-field-any? (field-lambda bit-field-any? (i) start end (not (eq? (field-of i start end) 0))))

    (define bit-field-every?
      (field-lambda bit-field-every? (i) start end (eq? (field-of (bitwise-not i) start end) 0)))

    (define bit-field-clear
      (field-lambda bit-field-clear (i) start end (bitwise-and i (bitwise-not (field-mask start end)))))

    (define bit-field-set (field-lambda bit-field-set (i) start end (bitwise-ior i (field-mask start end))))

    (define bit-field-replace
      (field-lambda bit-field-replace (target source) start end (with-field target source start end)))

    (define bit-field-replace-same
      (field-lambda bit-field-replace-same (target source) start end
                    (blend (field-mask start end) source target)))

    (define bit-field-rotate
      (field-lambda bit-field-rotate (i count) start end (rotate-field i count start end)))

    (define bit-field-reverse (field-lambda bit-field-reverse (i) start end (reverse-field i start end)))

    ;;; Conversions

    (define (natural-length who i)
      (check-count who i)
      (integer-length i))

    (define (integer->booleans who i count)
      (check-count who i)
      (expect-index who count)
      (do ((index (- count 1) (- index 1))
           (booleans '() (cons (bit-at? index i) booleans)))
          ((< index 0) booleans)))

    (define bits->list
      (optional-lambda (i) ((count (natural-length 'bits->list i))) (integer->booleans 'bits->list i count)))

    (define bits->vector
      (optional-lambda (i) ((count (natural-length 'bits->vector i)))
        (list->vector (integer->booleans 'bits->vector i count))))

    ;; The highest bit comes first.
    (define (booleans->integer who booleans)
      (do ((rest booleans (cdr rest))
           (result 0 (+ result result (if (car rest) 1 0))))
          ((null? rest) result)
        (expect who boolean? "a boolean" (car rest))))

    (define (bits . booleans) (booleans->integer 'bits (reverse booleans)))

    (define (list->bits booleans)
      (expect-list 'list->bits booleans)
      (booleans->integer 'list->bits (reverse booleans)))

    (define (vector->bits booleans)
      (expect 'vector->bits vector? "a vector" booleans)
      (booleans->integer 'vector->bits (reverse (vector->list booleans))))

    ;;; Iteration

    (define (fold-bits who combine seed i)
      (expect-integers who i)
      (do ((count (integer-length i))
           (index 0 (+ index 1))
           (state seed (combine (bit-at? index i) state)))
          ((= index count) state)))

    (define (bitwise-fold combine seed i)
      (expect-procedures 'bitwise-fold combine)
      (fold-bits 'bitwise-fold combine seed i))

    (define (bitwise-for-each visit i)
      (expect-procedures 'bitwise-for-each visit)
      (fold-bits 'bitwise-for-each (lambda (bit state) (visit bit) state) (if #f #f) i))

    (define (bitwise-unfold stop? mapper successor seed)
      (expect-procedures 'bitwise-unfold stop? mapper successor)
      (let loop ((seed seed) (booleans '()))
        (if (stop? seed)
            (booleans->integer 'bitwise-unfold booleans)
            (let ((bit (if (mapper seed) #t #f)))
              (loop (successor seed) (cons bit booleans))))))

    (define (make-bitwise-generator i)
      (expect-integers 'make-bitwise-generator i)
      (let ((index -1))
        (lambda ()
          (set! index (+ index 1))
          (bit-at? index i))))))
