;; The generator's grammar: (theme NAME (TYPE ...) (TYPE TEMPLATE ...) ...). A program gives the
;; listed types to its variables. Templates of type T serve for any type.
;;
;;   <int>                      an expression of that type
;;   T, U, V                    the type being made, any type, any printable type
;;   $int, !int                 a variable in scope, an assignable one
;;   ?x, %int                   a fresh name, a name that shadows an assignable variable
;;   &turns                     how often the template's holes may run
;;   (&with (?x int ?y int*) .) puts variables in scope; * makes one assignable
;;   (&leaf ...)                code that may be stored, and so calls nothing that could lead back to it
;;   (&procedure ...)           defines a procedure that gives a V, for (&call V)
;;   (&one ...), (&shuffle ...) one of the templates, all of them in any order
;;   (&top (DEFINITION ...) .)  puts definitions at the top level, where they see only globals
;;   (&make X), (&get C), (&put C X)
;;                              an object with one place in use: a car, a cdr, a field, an element or a box
;;   (&each ...)                many copies, in which &index counts, ~x is a name for each, and ^x the next one's
;;   (&open ...)                depends on what R7RS leaves open, so is not for other Schemes
;;
;; `small` is an integer of a few digits, `num` an integer or a float, `fn` maps an integer to an
;; integer, `exit` is a continuation that takes one, and `do` is a statement. A `vector` holds at
;; least four of anything; `ints`, `string` and `bytes` hold exactly four. A `list` is proper and is
;; never mutated. No template multiplies two unbounded integers without reducing the result, or
;; doubles a list, so that loops make data grow only linearly.
;;
;; Some types serve to break what a compiler has assumed. `late` is a test that mostly fails until code
;; is hot; `clock` counts the main loop's turns for it. `surprise` is a statement that then fails a guard.
;; `target` is a small `fn`, and `extreme` a float at or past the edge of those that fit in a value.
;; A `word` is mostly an integer of 61 to 64 bits, and a `wide` one of up to 128. Every type needs a leaf.

(theme leaves ()
  (digit (&one 0 1 2 3 4 5 6 7 8 9))
  (divisor (&one 1 2 3 4 5 7 8 10 16 255 1000003 -1 -2 -3 -8))
  (edge (&one 1152921504606846975 1152921504606846974 1152921504606846970 1152921504606846976
              -1152921504606846976 -1152921504606846975 -1152921504606846970 -1152921504606846977
              576460752303423488 -576460752303423488 288230376151711744 1073741824 -1073741824
              2147483648 4294967296 9007199254740993 9223372036854775807))
  (order (&one < <= = >= >))
  (small <digit> <digit> (&one -1 -2 -7 17 100 255))
  (int <small>)
  (float (&one 0.5 1.0 -1.5 2.5 3.0 0.1 -7.25 100.0)
         (&one 0.0 -0.0 +nan.0 +nan.0 +inf.0 -inf.0)
         (&one +nan.0 1e-50 -1e-50 1e300 -1e300 6e38 7e38 6e-39 5e-324 9007199254740992.0
               1152921504606846976.0))
  (num <int> <float>)
  (bool (&one #t #f) (<order> <small> <digit>) (> $small (&one 3 4 5)) (odd? $small))
  (char (&one #\a #\b #\c #\e #\z #\0 #\space #\x3bb))
  (any <small> <float> <char> (&one #t #f '() 'a 'b "text" '(1 2)) (list <small>))
  (list '() '(1 2 3) (list <small> <small>))
  (pair (cons <small> <small>))
  (vector (vector <small> 1 2 3) (make-vector (&one 4 4 5 16 17 40) <digit>))
  (ints (vector <small> 1 2 3) (make-vector 4 <digit>))
  (box (box <small>))
  (record (make-node <small> '() <digit>))
  (string (string <char> #\b #\c #\d) (make-string 4 <char>))
  (bytes (bytevector <digit> 1 128 255) (make-bytevector 4 <digit>))
  (fn (lambda (?x) (&leaf ((&one + -) ?x <int>))) (lambda (?x) <digit>) (&one - abs))
  (do (show <V>) (set! !U <U>))
  (late (> clock (&one 2 3 4 5 8)) (> clock (&one 3 4 5)) (= clock (&one 3 4 6)) (= (modulo clock 4) 3)
        (and (> clock 3) (= $small (&one 1 2 4))) (> $small (&one 3 4 5)))
  (surprise (show (+ (if <late> (&one 1.5 1152921504606846975) 1) 1))
            (show (* (vector-ref '#(1 2 3 4 0.5 6 1e300 8) (modulo clock 8)) 2))
            (when <late> (show 'late))
            ((hide (if <late> - abs)) clock))
  (target (lambda (?x) ((&one + -) ?x <digit>)) (lambda (?x) (- ?x $small)) (lambda (?x) (show ?x) ?x)
          (lambda (?x) (if (> ?x <digit>) (- ?x 7) (abs ?x))) (&one - abs + * max)
          (let ((?n <digit>)) (lambda (?x) (set! ?n (+ ?n 1)) (+ ?x ?n)))
          (&one (lambda ?r (car ?r)) (lambda (?x . ?r) (if (null? ?r) (+ ?x 1) 0))
                (case-lambda ((?x ?y) ?y) ((?x) (- ?x 2)))))
  (word (&one 1152921504606846976 6364136223846793005 11400714819323198485 18446744073709551615 1099511628211)
        (+ 9223372036854775807 clock) (* 4611686018427387904 (+ 1 (modulo clock 3)))
        (if <late> (&one 0 5 -1 -18446744073709551615 18446744073709551616 340282366920938463463374607431768211455)
            18446744073709551557))
  (wide <word>)
  (complex 0.5-1.5i (make-rectangular (inexact clock) 2.0))
  (extreme (&one 1e-50 -1e-50 3e-50 1e300 -1e300 1e39 6e38 7e38 5e-39 6e-39 5e-324)))

(theme core ()
  (T (if <bool> <T> <T>)
     (if <bool> <T> <T>)
     (begin <do> <T>)
     (let ((?x <U>)) (&with (?x U*) <do> <T>))
     (let ((?x <U>) (?y <int>)) (&with (?x U ?y int) <T>))
     (let ((?x <V>)) (&with (?x V*) (let ((?r <T>)) (show ?x) ?r)))
     (cond (<bool> <T>) (<bool> <T>) (else <T>))
     (let ?loop ((?i 0) (?x <T>))
       (if (< ?i &turns) (?loop (+ ?i 1) (&with (?i small ?x T) <T>)) ?x))
     (&call T))
  (do (show <V>) (show (&call any)) (set! !U <U>) (set! !U <U>) (when <bool> <do>) (begin <do> <do>)
      (do ((?i 0 (+ ?i 1))) ((= ?i &turns)) (&with (?i small) <do>)))
  (small (modulo <int> (&one 3 4 7 256)) (remainder <int> (&one 4 5 100)) (- $small <digit>))
  (int (+ <int> <int>) (- <int> <int>) (+ <int> <small>) (* <int> <small>) <small> ($fn <int>))
  (float (+ <float> <float>) (* <float> <float>) (inexact <int>))
  (num <int> <float> (if <bool> <int> <float>))
  (bool (<order> <int> <int>) (not <bool>) (and <bool> <bool>) (or <bool> <bool>)
        (> $small (&one 3 4 5 8)) ((&one zero? positive? negative? odd? even?) <int>))
  (char (integer->char (+ 97 (modulo <int> 8))))
  (any <V> <V> <bool> (cons <any> <any>) (list <V> <int>))
  (list (cons <any> <list>))
  (fn (lambda (?x) (&leaf (&with (?x int*) <int>)))))
