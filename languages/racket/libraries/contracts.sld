;; Contracts: predicates, literals, and `->` for procedures. What a container holds is checked only once.
(define-library (boxwood racket contracts)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket pairs)
                 (only (boxwood racket control) procedure-arity-includes?)
                 (only (boxwood racket exceptions) raise-arity-mismatch raise-contract-error)
                 (only (boxwood racket hashes) hash->list hash?))
  (export under-contract

          -> </c <=/c =/c >/c >=/c and/c any any/c between/c box/c cons/c false/c hash/c integer-in list/c
          listof natural-number/c non-empty-listof not/c one-of/c or/c vectorof)
  (begin
    (define-record-type contract (make-arrow domains range) arrow?
      (domains arrow-domains)
      (range arrow-range))

    (define (-> first . more)
      (let ((backwards (reverse (cons first more))))
        (make-arrow (reverse (cdr backwards)) (car backwards))))

    (define (holds? contract object)
      (cond ((arrow? contract)
             (and (procedure? object) (procedure-arity-includes? object (length (arrow-domains contract)))))
            ((procedure? contract) (contract object))
            (else (equal? contract object))))

    (define (all-hold? contract objects) (andmap (lambda (object) (holds? contract object)) objects))

    (define (any/c object) #t)
    (define (any results) #t)
    (define false/c #f)
    (define (natural-number/c object) (and (exact-integer? object) (>= object 0)))

    (define (or/c . contracts) (lambda (object) (ormap (lambda (each) (holds? each object)) contracts)))
    (define (and/c . contracts) (lambda (object) (andmap (lambda (each) (holds? each object)) contracts)))
    (define (not/c contract) (lambda (object) (not (holds? contract object))))
    (define (one-of/c . options) (lambda (object) (pair? (memv object options))))

    (define (between/c least most) (lambda (object) (and (real? object) (<= least object most))))
    (define (integer-in least most) (and/c exact-integer? (between/c (or least -inf.0) (or most +inf.0))))
    (define (compared related? bound) (lambda (object) (and (real? object) (related? object bound))))
    (define (=/c bound) (compared = bound))
    (define (</c bound) (compared < bound))
    (define (>/c bound) (compared > bound))
    (define (<=/c bound) (compared <= bound))
    (define (>=/c bound) (compared >= bound))

    (define (listof contract) (lambda (object) (and (list? object) (all-hold? contract object))))
    (define (non-empty-listof contract) (and/c pair? (listof contract)))
    (define (vectorof contract)
      (lambda (object) (and (vector? object) (all-hold? contract (vector->list object)))))
    (define (box/c contract) (lambda (object) (and (box? object) (holds? contract (unbox object)))))
    (define (list/c . contracts) (foldr cons/c null? contracts))

    (define (cons/c first rest)
      (lambda (object) (and (pair? object) (holds? first (car object)) (holds? rest (cdr object)))))

    (define (hash/c keys values)
      (lambda (object) (and (hash? object) (all-hold? (cons/c keys values) (hash->list object)))))

    ;; `written` is the contract's source, for messages.
    (define (under-contract name written contract object) (guarded name written contract object #t))

    ;; With `is-own`, the definition of `name` has supplied `object`, and otherwise its user has.
    (define (guarded name written contract object is-own)
      (unless (holds? contract object)
        (raise-contract-error (symbol->string name)
                              (if is-own
                                  ": broke its own contract\n  promised: "
                                  ": contract violation\n  expected: ")
                              (%racket-text written 1)
                              (if is-own "\n  produced: " "\n  given: ")
                              (%racket-text object 3)))
      (if (arrow? contract)
          (let* ((domains (arrow-domains contract))
                 (count (length domains))
                 (parts (if (and (list? written) (= (length written) (+ count 2)))
                            (cdr written)
                            (make-list (+ count 1) written))))
            (lambda arguments
              (unless (= (length arguments) count) (raise-arity-mismatch name (length arguments)))
              (guarded name (list-ref parts count) (arrow-range contract)
                       (apply object (map (lambda (index domain argument)
                                            (guarded name (list-ref parts index) domain argument
                                                     (not is-own)))
                                          (build-list count values) domains arguments))
                       is-own)))
          object))))
