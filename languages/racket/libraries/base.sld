;; racket/base, without the forms that are written in Rust.
(define-library (boxwood racket base)
  (re-export
   (only (boxwood internal)
         ... => _ and begin case-lambda do else let*-values let-syntax let-values letrec-syntax or
         parameterize quasiquote quote syntax-rules unquote unquote-splicing

         boolean? eq? equal? eqv? not procedure? apply values

         + - < <= = > >= abs acos angle arithmetic-shift asin bitwise-and bitwise-ior bitwise-not
         bitwise-xor ceiling complex? cos denominator even? exact-integer? exact? exp fixnum? floor gcd
         imag-part inexact? integer-length integer? lcm magnitude make-polar make-rectangular max min modulo
         negative? number? numerator odd? positive? quotient rational? rationalize real-part real? remainder
         round sin sqrt string->number tan truncate zero?

         append assq assv car cdr cons length list list-ref list-tail list? memq memv null? pair? reverse
         caar cadr cdar cddr caaar caadr cadar caddr cdaar cdadr cddar cdddr caaaar caaadr caadar caaddr
         cadaar cadadr caddar cadddr cdaaar cdaadr cdadar cdaddr cddaar cddadr cdddar cddddr

         mcar mcdr mcons mpair? set-mcar! set-mcdr! box box? set-box! unbox make-weak-box weak-box-value
         weak-box?

         string->symbol symbol->string symbol?

         char->integer char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
         char-foldcase char-lower-case? char-numeric? char-upcase char-upper-case? char-whitespace? char<=?
         char<? char=? char>=? char>? char? integer->char

         list->string string string->list string-append string-ci<=? string-ci<? string-ci=? string-ci>=?
         string-ci>? string-copy string-copy! string-downcase string-fill! string-foldcase string-length
         string-ref string-set! string-upcase string<=? string<? string=? string>=? string>? string? substring

         list->vector vector vector->list vector-copy! vector-fill! vector-length vector-ref vector-set!
         vector?

         char-ready? close-input-port close-output-port delete-file eof-object? file-exists? get-output-string
         input-port? newline open-input-file open-input-string open-output-string output-port? peek-char port?
         read-char read-string write-char)
   (rename (only (boxwood internal)
                 bytevector bytevector-append bytevector-length bytevector-u8-ref bytevector-u8-set!
                 bytevector? exact flush-output-port get-environment-variable inexact string->utf8
                 utf8->string)
           (bytevector bytes) (bytevector-append bytes-append) (bytevector-length bytes-length)
           (bytevector-u8-ref bytes-ref) (bytevector-u8-set! bytes-set!) (bytevector? bytes?)
           (exact inexact->exact) (flush-output-port flush-output) (get-environment-variable getenv)
           (inexact exact->inexact) (string->utf8 string->bytes/utf-8) (utf8->string bytes->string/utf-8))
   (only (boxwood) collect-garbage)
   (only (boxwood control) call-with-values dynamic-wind make-parameter)
   (boxwood racket arithmetic)
   (boxwood racket atoms)
   (boxwood racket namespaces)
   (except (boxwood racket control) call-with-prompt)
   (except (boxwood racket exceptions)
           as-exception exn:misc:match? match-failure raise-arity-mismatch raise-contract-error
           raise-division-by-zero)
   (boxwood racket ephemerons)
   (except (boxwood racket hashes) first-key hash-kind immutable-hash immutable-hash? mutable-hash)
   (only (boxwood racket immutability)
         box-immutable immutable? string->immutable-string vector->immutable-vector vector-immutable)
   (except (boxwood racket output) formatted print-result text-of)
   (except (boxwood racket pairs) check-lists keyed)
   (boxwood racket ports)
   (except (boxwood racket regexps) match-ranges pieces-between)
   (except (boxwood racket sequences)
           cursor->stream cursor-for cursor-next empty-stream lazy-stream? list-start make-sequence
           make-stream naturals-start range-bound stream-first-promise stream-rest-promise string-end
           vector-end)
   (except (boxwood racket structs) make-struct-type prefab-parts)))
