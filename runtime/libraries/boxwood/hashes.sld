;; The hash functions of SRFI 69, SRFI 125 and SRFI 128. Each takes SRFI 69's optional bound, so that
;; the three can share them.
(define-library (boxwood hashes)
  (import-on-use (boxwood internal) (boxwood arguments) (boxwood comparator)
                 (only (boxwood table) hash-number))
  (export boolean-hash char-hash char-ci-hash string-hash string-ci-hash symbol-hash number-hash default-hash
          hash hash-by-identity hash-bound hash-salt mix-hashes)
  (begin
    ;; Small enough that a user's function can multiply a code and stay within fixnums.
    (define-syntax hash-bound (syntax-rules () ((_) #x100000000)))
    (define-syntax hash-salt (syntax-rules () ((_) #x9E3779B9)))

    (define (narrow code) (bitwise-and (bitwise-xor code (arithmetic-shift code -32)) (- (hash-bound) 1)))

    (define (mix-hashes so-far code) (narrow (+ (* (narrow so-far) 16777619) (narrow code))))

    (define (bounded who code bound)
      (unless (and (exact-integer? bound) (> bound 0)) (%wrong-argument who "a positive bound" bound))
      (modulo code bound))

    (define-syntax hash-lambda
      (syntax-rules ()
        ((_ who (object) body ...)
         (case-lambda
           ((object) body ...)
           ((object bound) (bounded 'who (let () body ...) bound))))))

    (define-syntax typed-hash-lambda
      (syntax-rules ()
        ((_ who valid? expected (object) code)
         (hash-lambda who (object) (expect 'who valid? expected object) (narrow code)))))

    (define boolean-hash (typed-hash-lambda boolean-hash boolean? "a boolean" (object) (if object 1 0)))
    (define char-hash (typed-hash-lambda char-hash char? "a character" (object) (char->integer object)))
    (define string-hash (typed-hash-lambda string-hash string? "a string" (object) (%equal-hash object)))
    (define symbol-hash (typed-hash-lambda symbol-hash symbol? "a symbol" (object) (%equal-hash object)))
    (define number-hash (typed-hash-lambda number-hash number? "a number" (object) (hash-number object)))

    (define char-ci-hash
      (typed-hash-lambda char-ci-hash char? "a character" (object) (char->integer (char-foldcase object))))

    (define string-ci-hash
      (typed-hash-lambda string-ci-hash string? "a string" (object) (%equal-hash (string-foldcase object))))

    (define default-hash (hash-lambda default-hash (object) (hash-anything object)))
    (define hash (hash-lambda hash (object) (hash-anything object)))

    (define hash-by-identity
      (hash-lambda hash-by-identity (object)
        (narrow (if (or (symbol? object) (number? object)) (%equal-hash object) (%eq-hash object)))))

    (define (hash-anything object)
      (if (or (pair? object) (vector? object)) (hash-parts object) (hash-leaf object)))

    (define (hash-leaf object)
      (narrow
       (cond ((fixnum? object) (%eq-hash object))
             ((or (symbol? object) (string? object) (null? object) (bytevector? object)) (%equal-hash object))
             ((number? object) (hash-number object))
             ((char? object) (char->integer object))
             ((boolean? object) (if object 1 0))
             ((registered-comparator object)
              => (lambda (comparator)
                   (if (hash-of comparator) (hash-number ((hash-of comparator) object)) 0)))
             (else (%equal-hash object)))))

    ;; Of a value with a cycle, or with so much sharing that it unfolds into millions of parts, only the start counts.
    (define (hash-parts root)
      (let loop ((object root) (pending '()) (code 1) (room (or (%part-count root) 512)))
        (define (continue pending code room)
          (if (null? pending) code (loop (car pending) (cdr pending) code room)))
        (cond ((pair? object)
               (if (> room 0)
                   (loop (car object) (cons (cdr object) pending) (+ code 1) (- room 1))
                   (narrow code)))
              ((vector? object)
               (let ((count (min room (vector-length object))))
                 (continue (append (vector->list object 0 count) pending)
                           (mix-hashes code (vector-length object))
                           (- room count))))
              (else (continue pending (mix-hashes code (hash-leaf object)) room)))))))
