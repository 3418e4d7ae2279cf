;; Sets, each of which wraps a hash. A list also serves as a set.
(define-library (boxwood racket sets)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket hashes) (boxwood racket pairs)
                 (only (boxwood racket sequences) make-sequence))
  (export set-elements

          generic-set? in-set list->mutable-set list->set list->seteq mutable-set mutable-seteq proper-subset?
          set set->list set-add set-add! set-clear! set-copy set-count set-empty? set-first set-for-each
          set-intersect set-map set-member? set-mutable? set-remove set-remove! set-rest set-subtract
          set-symmetric-difference set-union set-union! set=? set? seteq seteqv subset?)
  (declare (mutates-record set) set-add! set-clear! set-remove! set-union!)
  (begin
    (define set-type (%make-library-type 'set '(hash) 'set #f))

    (define (wrap hash) (%record set-type hash))
    (define (hash-set? object) (%record? object set-type))
    (define (generic-set? object) (or (hash-set? object) (list? object)))
    (define (set? object) (and (hash-set? object) (immutable-hash? (%field object 1))))
    (define (set-mutable? object) (and (hash-set? object) (not (set? object))))

    (define (hash-of who set) (check who (hash-set? set) "generic-set?" set) (%field set 1))
    (define (fixed-hash-of who set) (check who (set? set) "set?" set) (%field set 1))
    (define (changing-hash-of who set) (check who (set-mutable? set) "set-mutable?" set) (%field set 1))

    (define (from-list make who kind items)
      (check-list who items)
      (wrap (make who kind (map (lambda (item) (cons item #t)) items))))

    (define (list->set items) (from-list immutable-hash 'list->set 'hash items))
    (define (list->seteq items) (from-list immutable-hash 'list->seteq 'hasheq items))
    (define (list->mutable-set items) (from-list mutable-hash 'list->mutable-set 'hash items))
    (define (set . items) (list->set items))
    (define (seteq . items) (list->seteq items))
    (define (seteqv . items) (from-list immutable-hash 'seteqv 'hasheqv items))
    (define (mutable-set . items) (list->mutable-set items))
    (define (mutable-seteq . items) (from-list mutable-hash 'mutable-seteq 'hasheq items))
    (define (set-copy set) (wrap (hash-copy (hash-of 'set-copy set))))

    (define (set-elements set) (if (list? set) set (hash-keys (hash-of 'in-set set))))
    (define (set->list set) (if (list? set) set (reverse (hash-keys (hash-of 'set->list set)))))
    (define (in-set set) (make-sequence (lambda () (set-elements set))))
    (define (set-map set procedure) (map procedure (set->list set)))
    (define (set-for-each set visit) (for-each visit (set-elements set)))

    (define (set-count set) (if (list? set) (length set) (hash-count (hash-of 'set-count set))))
    (define (set-empty? set) (zero? (set-count set)))

    (define (set-member? set item)
      (if (list? set) (pair? (member item set)) (hash-has-key? (hash-of 'set-member? set) item)))

    (define (set-first set)
      (check 'set-first (not (set-empty? set)) "(and/c generic-set? (not/c set-empty?))" set)
      (if (list? set) (car set) (first-key (%field set 1))))

    (define (set-rest set) (set-remove set (set-first set)))

    (define (set-add set item)
      (cond ((not (list? set)) (wrap (hash-set (fixed-hash-of 'set-add set) item #t)))
            ((member item set) set)
            (else (cons item set))))

    (define (set-remove set item)
      (if (list? set) (remove* (list item) set) (wrap (hash-remove (fixed-hash-of 'set-remove set) item))))

    (define (set-add! set item) (hash-set! (changing-hash-of 'set-add! set) item #t))
    (define (set-remove! set item) (hash-remove! (changing-hash-of 'set-remove! set) item))
    (define (set-clear! set) (hash-clear! (changing-hash-of 'set-clear! set)))

    ;; Calls `(change set item)` for each item of the `others`.
    (define (fold-items change set others)
      (foldl (lambda (other set) (foldl (lambda (item set) (change set item)) set (set-elements other))) set
             others))

    (define (set-union set . others) (fold-items set-add set others))
    (define (set-subtract set . others) (fold-items set-remove set others))

    (define (set-union! set . others)
      (for-each (lambda (other) (set-for-each other (lambda (item) (set-add! set item)))) others))

    (define (set-intersect set . others)
      (fold-items (lambda (kept item)
                    (if (andmap (lambda (other) (set-member? other item)) others)
                        kept
                        (set-remove kept item)))
                  set
                  (list set)))

    (define (set-symmetric-difference set . others)
      (fold-items (lambda (set item) (if (set-member? set item) (set-remove set item) (set-add set item))) set
                  others))

    (define (subset? part whole) (andmap (lambda (item) (set-member? whole item)) (set-elements part)))
    (define (proper-subset? part whole) (and (subset? part whole) (not (subset? whole part))))
    (define (set=? one other) (and (subset? one other) (subset? other one)))))
