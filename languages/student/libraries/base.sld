;; What programs in `#lang htdp/asl` see, besides the keywords that are written in Rust.
(define-library (boxwood student base)
  (re-export
   (only (boxwood internal)
         quasiquote unquote unquote-splicing apply boolean? eof-object? eq? equal? eqv? newline procedure?

         * + - / < <= = > >= abs acos angle asin atan ceiling complex? cos denominator even? exact? exp expt
         floor gcd imag-part inexact? integer? lcm log magnitude make-polar make-rectangular max min modulo
         negative? number? numerator odd? positive? quotient rational? real-part real? remainder round sin
         sqrt string->number tan zero?

         assq caaar caadr caar cadar cadddr caddr cadr car cdaar cdadr cdar cddar cdddr cddr cdr length list
         list-ref list? memv null? reverse

         box box? set-box! unbox list->vector vector vector->list vector-length vector-ref vector-set!
         vector?

         char->integer char-alphabetic? char-ci<=? char-ci<? char-ci=? char-ci>=? char-ci>? char-downcase
         char-lower-case? char-numeric? char-upcase char-upper-case? char-whitespace? char<=? char<? char=?
         char>=? char>? char? integer->char

         list->string string string->list string->symbol string-append string-ci<=? string-ci<? string-ci=?
         string-ci>=? string-ci>? string-copy string-downcase string-length string-ref string-upcase
         string<=? string<? string=? string>=? string>? string? substring symbol->string symbol?)
   (rename (only (boxwood internal) exact inexact) (exact inexact->exact) (inexact exact->inexact))
   (only (scheme lazy) force promise?)

   (only (boxwood racket atoms)
         add1 build-vector gensym integer-sqrt make-string make-vector number->string random sub1)
   (only (boxwood racket control) compose current-milliseconds current-seconds exit void void?)
   (only (boxwood racket function) identity)
   (only (boxwood racket hashes)
         hash-copy hash-count hash-eq? hash-equal? hash-eqv? hash-for-each hash-has-key? hash-map hash-ref
         hash-ref! hash-remove hash-remove! hash-set hash-set! hash-update hash-update! hash?)
   (only (boxwood racket list) argmax argmin cons? empty empty? make-list)
   (only (boxwood racket math) conjugate cosh pi sgn sinh)
   (only (boxwood racket output) display format print printf write)
   (only (boxwood racket pairs) assoc build-list for-each memf null)
   (only (boxwood racket port) with-input-from-string with-output-to-string)
   (only (boxwood racket ports) eof read with-input-from-file with-output-to-file)
   (rename (only (boxwood racket pretty) pretty-write) (pretty-write pretty-print))
   (only (boxwood racket structs) struct?)

   (only (boxwood student support) error)
   (boxwood student data)
   (boxwood student functions)
   (boxwood student lists)
   (boxwood student strings)))
