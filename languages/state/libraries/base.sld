;; What programs in `#lang state` see, and the procedures that their expansions call.
;;
;; A variable that is shared by reference is a box, and boxes are read unchecked. So this library
;; must give programs no box, and no procedure that expects one, except inside a `by-reference`.
(define-library (boxwood state base)
  (import (boxwood internal) (prefix (scheme base) r7rs:))
  (re-export
   (only (scheme base)
         ... => _ and begin case cond define-syntax do else if letrec letrec* or quasiquote quote syntax-rules
         unless unquote unquote-splicing when

         * + - / < <= = > >= abs ceiling denominator even? exact exact-integer? exact? expt floor gcd inexact
         inexact? integer? lcm max min modulo negative? number->string number? numerator odd? positive?
         quotient rational? real? remainder round square string->number truncate zero?

         append assq assv caar cadr car cdar cddr cdr cons length list list-ref list-tail list? make-list memq
         memv null? pair? reverse set-car! set-cdr!

         boolean? char->integer char<? char=? char? eq? equal? eqv? error integer->char list->string
         list->vector make-vector newline not string string->list string->symbol string-append string-length
         string-ref string<? string=? string? substring symbol->string symbol=? symbol? vector vector->list
         vector-length vector-ref vector-set! vector?)
   (scheme cxr)
   (scheme inexact)
   (only (scheme write) display write))
  (export add1 (rename apply-by-value apply) assoc deref filter for-each location? map member new newref
          (rename any-procedure? procedure?) set! setref sub1 void while)
  (declare (language alias-of) alias-of)
  (declare (language alias-parameters) alias-parameters)
  (declare (language assignment) assignment)
  (declare (language computed) computed)
  (declare (mutates-record location) set! setref)
  (begin
    (define (add1 number) (if (number? number) (+ number 1) (%wrong-argument 'add1 "a number" number)))
    (define (sub1 number) (if (number? number) (- number 1) (%wrong-argument 'sub1 "a number" number)))
    (define (void . ignored) (if #f #f))

    (define (print-result value)
      (unless (eq? value (if #f #f))
        (write (procedure-of value))
        (newline)))

    (define-syntax while
      (syntax-rules ()
        ((_ test body ...) (let while () (when test body ... (while))))))

    ;; Locations

    (define-record-type location
      (new contents)
      location?
      (contents contents set-contents!))

    (define (check-location who object)
      (unless (location? object) (%wrong-argument who "a location" object)))

    (define (newref value) (new value))
    (define (deref place) (check-location 'deref place) (contents place))
    (define (set! place value) (check-location 'set! place) (set-contents! place value))
    (define (setref place value) (check-location 'setref place) (set-contents! place value))

    ;; Marks that the language's keywords leave in the tree. All are gone before the program runs.

    (define alias-of #f)
    (define alias-parameters #f)
    (define assignment #f)
    (define computed #f)

    ;; Call by reference. Bit n of a mask is set if parameter n is an alias.

    (define-record-type by-reference
      (by-reference mask procedure)
      by-reference?
      (mask alias-mask)
      (procedure alias-procedure))

    (define (procedure-of callee) (if (by-reference? callee) (alias-procedure callee) callee))

    (define (takes-alias? callee bit)
      (and (by-reference? callee) (not (eq? 0 (bitwise-and (alias-mask callee) bit)))))

    (define (pass-variable callee bit variable) (if (takes-alias? callee bit) variable (%unbox variable)))
    (define (pass-value callee bit value) (if (takes-alias? callee bit) (%box value) value))

    ;; A procedure of the library has only values to pass.
    (define (by-value callee)
      (define (pass mask items)
        (if (null? items)
            '()
            (cons (if (odd? mask) (%box (car items)) (car items)) (pass (quotient mask 2) (cdr items)))))
      (if (by-reference? callee)
          (lambda items (apply (alias-procedure callee) (pass (alias-mask callee) items)))
          callee))

    (define (any-procedure? object) (procedure? (procedure-of object)))
    (define (apply-by-value callee operand . more) (apply apply (by-value callee) operand more))

    (define map
      (case-lambda
        ((callee items) (r7rs:map (by-value callee) items))
        ((callee items . more) (apply r7rs:map (by-value callee) items more))))

    (define for-each
      (case-lambda
        ((callee items) (r7rs:for-each (by-value callee) items))
        ((callee items . more) (apply r7rs:for-each (by-value callee) items more))))

    (define (filter callee items)
      (unless (list? items) (%wrong-argument 'filter "a list" items))
      (let ((keep? (by-value callee)))
        (let loop ((rest items))
          (cond ((null? rest) '())
                ((keep? (car rest)) (cons (car rest) (loop (cdr rest))))
                (else (loop (cdr rest)))))))

    (define (member key items) (r7rs:member key items))
    (define (assoc key entries) (r7rs:assoc key entries))))
