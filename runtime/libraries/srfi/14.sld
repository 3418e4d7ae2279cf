;; Sets of characters, over all of Unicode. No set ever changes, so the procedures whose names end
;; in `!` do what the others do.
(define-library (srfi 14)
  (import-on-use (boxwood internal) (boxwood arguments))
  (import (boxwood char-ranges))
  (export char-set? char-set= char-set<= char-set-hash
          char-set-cursor char-set-ref char-set-cursor-next end-of-char-set?
          char-set-fold char-set-unfold char-set-unfold! char-set-for-each char-set-map
          char-set-copy char-set list->char-set list->char-set! string->char-set string->char-set!
          char-set-filter char-set-filter! ucs-range->char-set ucs-range->char-set! ->char-set
          char-set->list char-set->string char-set-size char-set-count char-set-contains?
          char-set-every char-set-any char-set-adjoin char-set-adjoin! char-set-delete char-set-delete!
          char-set-complement char-set-complement! char-set-union char-set-union!
          char-set-intersection char-set-intersection! char-set-difference char-set-difference!
          char-set-xor char-set-xor! char-set-diff+intersection char-set-diff+intersection!
          char-set:lower-case char-set:upper-case char-set:title-case char-set:letter char-set:digit
          char-set:letter+digit char-set:graphic char-set:printing char-set:whitespace char-set:iso-control
          char-set:punctuation char-set:symbol char-set:hex-digit char-set:blank char-set:ascii
          char-set:empty char-set:full)
  (declare (mutates-record %char-set) char-set-unfold! list->char-set! string->char-set! char-set-filter!
           ucs-range->char-set! char-set-adjoin! char-set-delete! char-set-complement! char-set-union!
           char-set-intersection! char-set-difference! char-set-xor! char-set-diff+intersection!)
  (begin
    (define-syntax expect-sets
      (syntax-rules () ((_ who value ...) (expect who char-set? "a character set" value ...))))

    (define (code-of who character)
      (expect who char? "a character" character)
      (char->integer character))

    ;;; The standard sets

    (define (class name) (bounds->set (%char-class name)))

    (define char-set:empty (bounds->set '#()))
    (define char-set:full (bounds->set '#(0 #xD800 #xE000 #x110000)))
    (define char-set:ascii (bounds->set '#(0 #x80)))
    (define char-set:iso-control (bounds->set '#(0 #x20 #x7F #xA0)))
    (define char-set:hex-digit (bounds->set '#(#x30 #x3A #x41 #x47 #x61 #x67)))
    (define char-set:lower-case (class 'lower-case))
    (define char-set:upper-case (class 'upper-case))
    (define char-set:title-case (class 'title-case))
    (define char-set:letter (class 'alphabetic))
    (define char-set:digit (class 'digit))
    (define char-set:graphic (class 'graphic))
    (define char-set:whitespace (class 'whitespace))
    (define char-set:punctuation (class 'punctuation))
    (define char-set:symbol (class 'symbol))
    (define char-set:letter+digit (combine-sets either char-set:letter char-set:digit))
    (define char-set:printing (combine-sets either char-set:graphic char-set:whitespace))
    (define char-set:blank (combine-sets either (class 'space) (bounds->set '#(9 10))))

    ;;; Algebra

    (define (either a b) (or a b))
    (define (both a b) (and a b))
    (define (first-only a b) (and a (not b)))
    (define (just-one a b) (not (eq? a b)))

    (define (combine-all who keep? first others)
      (expect-sets who first)
      (do ((rest others (cdr rest))
           (result first (combine-sets keep? result (car rest))))
          ((null? rest) result)
        (expect-sets who (car rest))))

    (define (char-set-union . sets) (combine-all 'char-set-union either char-set:empty sets))
    (define (char-set-union! set . sets) (combine-all 'char-set-union! either set sets))
    (define (char-set-intersection . sets) (combine-all 'char-set-intersection both char-set:full sets))
    (define (char-set-intersection! set . sets) (combine-all 'char-set-intersection! both set sets))
    (define (char-set-difference set . sets) (combine-all 'char-set-difference first-only set sets))
    (define (char-set-difference! set . sets) (combine-all 'char-set-difference! first-only set sets))
    (define (char-set-xor . sets) (combine-all 'char-set-xor just-one char-set:empty sets))
    (define (char-set-xor! set . sets) (combine-all 'char-set-xor! just-one set sets))
    (define (char-set-complement set) (combine-all 'char-set-complement first-only char-set:full (list set)))

    (define (char-set-complement! set)
      (combine-all 'char-set-complement! first-only char-set:full (list set)))

    (define (partition who set others)
      (let ((difference (combine-all who first-only set others)))
        (values difference (combine-sets first-only set difference))))

    (define (char-set-diff+intersection set . sets) (partition 'char-set-diff+intersection set sets))

    (define (char-set-diff+intersection! set other . sets)
      (partition 'char-set-diff+intersection! set (cons other sets)))

    (define (with-characters who keep? set characters)
      (expect-sets who set)
      (expect-list who characters)
      (do ((rest characters (cdr rest))
           (codes '() (cons (code-of who (car rest)) codes)))
          ((null? rest) (combine-sets keep? set (codes->set codes)))))

    (define (adjoin who set characters) (with-characters who either set characters))

    (define (char-set-adjoin set . characters) (adjoin 'char-set-adjoin set characters))
    (define (char-set-adjoin! set . characters) (adjoin 'char-set-adjoin! set characters))
    (define (char-set-delete set . characters) (with-characters 'char-set-delete first-only set characters))
    (define (char-set-delete! set . characters) (with-characters 'char-set-delete! first-only set characters))

    ;;; Comparing

    ;; Whether `keep?` leaves nothing of any set and the next.
    (define (all-related? who keep? sets)
      (combine-all who both char-set:empty sets)
      (let loop ((rest sets))
        (or (null? rest)
            (null? (cdr rest))
            (and (not (member-from (combine-sets keep? (car rest) (cadr rest)) 0)) (loop (cdr rest))))))

    (define (char-set= . sets) (all-related? 'char-set= just-one sets))
    (define (char-set<= . sets) (all-related? 'char-set<= first-only sets))

    (define char-set-hash
      (optional-lambda (set) ((bound 0))
        (expect-sets 'char-set-hash set)
        (check-count 'char-set-hash bound)
        (let ((code (%equal-hash (bounds-of set))))
          (if (zero? bound) code (modulo code bound)))))

    ;;; Iterating. A cursor is a member's code point, or #f at the end.

    (define (char-set-cursor set)
      (expect-sets 'char-set-cursor set)
      (member-from set 0))

    (define (end-of-char-set? cursor) (not cursor))

    (define (expect-cursor who set cursor)
      (expect-sets who set)
      (unless (and (fixnum? cursor) (has-code? set cursor))
        (%wrong-argument who "a cursor at a member of the set" cursor)))

    (define (char-set-ref set cursor)
      (expect-cursor 'char-set-ref set cursor)
      (integer->char cursor))

    (define (char-set-cursor-next set cursor)
      (expect-cursor 'char-set-cursor-next set cursor)
      (member-from set (+ cursor 1)))

    ;; Stops early when `done?` holds for the state.
    (define (fold-until who done? combine initial set)
      (expect-sets who set)
      (let ((bounds (bounds-of set)))
        (let loop ((next 0) (code 0) (end 0) (state initial))
          (cond ((done? state) state)
                ((< code end) (loop next (+ code 1) end (combine (integer->char code) state)))
                ((= next (vector-length bounds)) state)
                (else (loop (+ next 2) (vector-ref bounds next) (vector-ref bounds (+ next 1)) state))))))

    (define (fold who combine initial set) (fold-until who (lambda (state) #f) combine initial set))

    (define-syntax walk-lambda
      (syntax-rules ()
        ((_ who (procedure more ...) body)
         (lambda (procedure more ...) (expect-procedures 'who procedure) body))))

    (define char-set-fold
      (walk-lambda char-set-fold (combine initial set) (fold 'char-set-fold combine initial set)))

    (define char-set-for-each
      (walk-lambda char-set-for-each (visit set)
        (fold 'char-set-for-each (lambda (character state) (visit character) state) (if #f #f) set)))

    (define char-set-map
      (walk-lambda char-set-map (change set)
        (adjoin 'char-set-map char-set:empty
                (fold 'char-set-map (lambda (character changed) (cons (change character) changed)) '() set))))

    (define char-set-count
      (walk-lambda char-set-count (test set)
        (fold 'char-set-count (lambda (character count) (if (test character) (+ count 1) count)) 0 set)))

    (define char-set-every
      (walk-lambda char-set-every (test set)
        (fold-until 'char-set-every not (lambda (character state) (test character)) #t set)))

    (define char-set-any
      (walk-lambda char-set-any (test set)
        (fold-until 'char-set-any values (lambda (character state) (test character)) #f set)))

    ;;; Making sets

    (define (char-set . characters) (adjoin 'char-set char-set:empty characters))

    (define (char-set-copy set)
      (expect-sets 'char-set-copy set)
      set)

    (define list->char-set
      (optional-lambda (characters) ((base char-set:empty)) (adjoin 'list->char-set base characters)))

    (define (list->char-set! characters base) (adjoin 'list->char-set! base characters))

    (define (adjoin-string who string base)
      (expect who string? "a string" string)
      (adjoin who base (string->list string)))

    (define string->char-set
      (optional-lambda (string) ((base char-set:empty)) (adjoin-string 'string->char-set string base)))

    (define (string->char-set! string base) (adjoin-string 'string->char-set! string base))

    (define (unfold who stop? mapper successor seed base)
      (expect-procedures who stop? mapper successor)
      (let loop ((seed seed) (characters '()))
        (if (stop? seed)
            (adjoin who base characters)
            (let ((character (mapper seed)))
              (loop (successor seed) (cons character characters))))))

    (define char-set-unfold
      (optional-lambda (stop? mapper successor seed) ((base char-set:empty))
        (unfold 'char-set-unfold stop? mapper successor seed base)))

    (define (char-set-unfold! stop? mapper successor seed base)
      (unfold 'char-set-unfold! stop? mapper successor seed base))

    (define (filter who keep? set base)
      (expect-procedures who keep?)
      (adjoin who base
              (fold who (lambda (character kept) (if (keep? character) (cons character kept) kept)) '() set)))

    (define char-set-filter
      (optional-lambda (keep? set) ((base char-set:empty)) (filter 'char-set-filter keep? set base)))

    (define (char-set-filter! keep? set base) (filter 'char-set-filter! keep? set base))

    ;; Every assigned code point is a character here, so `error?` has nothing to object to.
    (define (adjoin-range who lower upper base)
      (expect-index who lower upper)
      (when (< upper lower) (%wrong-argument who "an upper bound that is not below the lower" upper))
      (expect-sets who base)
      (let* ((end (min upper #x110000)) (range (bounds->set (if (< lower end) (vector lower end) '#()))))
        (combine-sets either base (combine-sets both range char-set:full))))

    (define ucs-range->char-set
      (optional-lambda (lower upper) ((error? #f) (base char-set:empty))
        (adjoin-range 'ucs-range->char-set lower upper base)))

    (define (ucs-range->char-set! lower upper error? base)
      (adjoin-range 'ucs-range->char-set! lower upper base))

    (define (->char-set object)
      (cond ((char-set? object) object)
            ((char? object) (char-set object))
            ((string? object) (string->char-set object))
            (else (%wrong-argument '->char-set "a character set, a character or a string" object))))

    ;;; Queries

    (define (char-set->list set) (reverse (fold 'char-set->list cons '() set)))
    (define (char-set->string set) (list->string (reverse (fold 'char-set->string cons '() set))))

    (define (char-set-size set)
      (expect-sets 'char-set-size set)
      (let ((bounds (bounds-of set)))
        (do ((at 0 (+ at 2))
             (size 0 (+ size (- (vector-ref bounds (+ at 1)) (vector-ref bounds at)))))
            ((= at (vector-length bounds)) size))))

    (define (char-set-contains? set character)
      (expect-sets 'char-set-contains? set)
      (has-code? set (code-of 'char-set-contains? character)))))
