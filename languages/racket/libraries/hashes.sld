;; Hash tables. The builtins read their fields, by name, to print and to compare them.
(define-library (boxwood racket hashes)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket trie) (boxwood sorting)
                 (boxwood table) (only (boxwood racket pairs) andmap foldl for-each map)
                 (only (boxwood racket exceptions) raise-arguments-error raise-contract-error))
  (export first-key hash-kind immutable-hash immutable-hash? mutable-hash

          hash hash->list hash-clear hash-clear! hash-copy hash-count hash-empty? hash-eq? hash-equal?
          hash-eqv? hash-for-each hash-has-key? hash-keys hash-map hash-ref hash-ref! hash-remove hash-remove!
          hash-set hash-set! hash-set* hash-set*! hash-update hash-update! hash-values hash? hasheq hasheqv
          make-hash make-hasheq make-hasheqv make-immutable-hash make-immutable-hasheq make-immutable-hasheqv
          hash-ephemeron? hash-strong? hash-weak? make-ephemeron-hash make-ephemeron-hasheq
          make-ephemeron-hasheqv make-weak-hash make-weak-hasheq make-weak-hasheqv)
  (declare (mutates-record hash) hash-clear! hash-ref! hash-remove! hash-set! hash-set*! hash-update!)
  (begin
    ;; The kind is `hash`, `hasheq` or `hasheqv`. A mutable one has a table, and any other a trie and a count.
    (define hash-type (%make-library-type 'hash '(kind table trie count) 'hash (entry-layout)))

    (define (hash? object) (%record? object hash-type))
    (define (hash-kind hash) (%field hash 1))
    (define (hash-table hash) (%field hash 2))
    (define (hash-trie hash) (%field hash 3))
    (define (trie-count hash) (%field hash 4))

    (define (immutable-hash? object) (and (hash? object) (not (hash-table object))))

    (define (check-hash who hash) (check who (hash? hash) "hash?" hash))
    (define (check-immutable who hash) (check who (immutable-hash? hash) "(and/c hash? immutable?)" hash))

    (define (table-of who hash)
      (or (and (hash? hash) (hash-table hash)) (%wrong-argument who "(and/c hash? (not/c immutable?))" hash)))

    (define (has-kind? who hash kind) (check-hash who hash) (eq? (hash-kind hash) kind))
    (define (hash-equal? hash) (has-kind? 'hash-equal? hash 'hash))
    (define (hash-eqv? hash) (has-kind? 'hash-eqv? hash 'hasheqv))
    (define (hash-eq? hash) (has-kind? 'hash-eq? hash 'hasheq))

    (define (weakness-of who hash)
      (check-hash who hash)
      (and (hash-table hash) (table-weakness (hash-table hash))))

    (define (hash-strong? hash) (not (weakness-of 'hash-strong? hash)))
    (define (hash-weak? hash) (eq? (weakness-of 'hash-weak? hash) 'weak))
    (define (hash-ephemeron? hash) (eq? (weakness-of 'hash-ephemeron? hash) 'ephemeral))

    (define (equivalence kind) (case kind ((hash) equal?) ((hasheq) eq?) (else eqv?)))

    ;; Small integers and characters are their own codes, so that they come out in order, as in Racket.
    (define (code-of hash key)
      (cond ((fixnum? key) (bitwise-and key #xFFFFFFFFFFFFFFF))
            ((char? key) (char->integer key))
            ((or (eq? (hash-kind hash) 'hash) (symbol? key) (number? key)) (%equal-hash key))
            (else (%eq-hash key))))

    (define (leaf-of hash code key) (trie-find (hash-trie hash) code key (equivalence (hash-kind hash))))

    ;;; Making

    (define (check-entries who entries)
      (check who (and (list? entries) (andmap pair? entries)) "(listof pair?)" entries))

    (define (mutable-hash who kind entries) (weak-hash who kind #f entries))

    (define (weak-hash who kind weakness entries)
      (check-entries who entries)
      (let ((table (make-weak-table (equivalence kind) #f #f weakness)))
        (for-each (lambda (entry) (table-set! table (car entry) (cdr entry))) entries)
        (%record hash-type kind table #f 0)))

    (define (immutable-hash who kind entries)
      (check-entries who entries)
      (foldl (lambda (entry hash) (hash-set hash (car entry) (cdr entry))) (%record hash-type kind #f #f 0)
             entries))

    (define-syntax maker
      (syntax-rules ()
        ((_ make argument ...)
         (case-lambda (() (make argument ... '())) ((entries) (make argument ... entries))))))

    (define make-hash (maker mutable-hash 'make-hash 'hash))
    (define make-hasheq (maker mutable-hash 'make-hasheq 'hasheq))
    (define make-hasheqv (maker mutable-hash 'make-hasheqv 'hasheqv))
    (define make-weak-hash (maker weak-hash 'make-weak-hash 'hash 'weak))
    (define make-weak-hasheq (maker weak-hash 'make-weak-hasheq 'hasheq 'weak))
    (define make-weak-hasheqv (maker weak-hash 'make-weak-hasheqv 'hasheqv 'weak))
    (define make-ephemeron-hash (maker weak-hash 'make-ephemeron-hash 'hash 'ephemeral))
    (define make-ephemeron-hasheq (maker weak-hash 'make-ephemeron-hasheq 'hasheq 'ephemeral))
    (define make-ephemeron-hasheqv (maker weak-hash 'make-ephemeron-hasheqv 'hasheqv 'ephemeral))
    (define make-immutable-hash (maker immutable-hash 'make-immutable-hash 'hash))
    (define make-immutable-hasheq (maker immutable-hash 'make-immutable-hasheq 'hasheq))
    (define make-immutable-hasheqv (maker immutable-hash 'make-immutable-hasheqv 'hasheqv))

    (define (paired who items)
      (cond ((null? items) '())
            ((null? (cdr items))
             (raise-arguments-error
              who "key does not have a value (i.e., an odd number of arguments were provided)"
              "key" (car items)))
            (else (cons (cons (car items) (cadr items)) (paired who (cddr items))))))

    (define (hash . items) (immutable-hash 'hash 'hash (paired 'hash items)))
    (define (hasheq . items) (immutable-hash 'hasheq 'hasheq (paired 'hasheq items)))
    (define (hasheqv . items) (immutable-hash 'hasheqv 'hasheqv (paired 'hasheqv items)))

    (define (hash-copy hash)
      (let ((entries (entries-of 'hash-copy hash #f)))
        (weak-hash 'hash-copy (hash-kind hash) (weakness-of 'hash-copy hash) entries)))

    ;;; Looking up

    (define absent (list 'absent))

    (define (lookup who hash key)
      (check-hash who hash)
      (if (hash-table hash)
          (table-ref (hash-table hash) key absent)
          (let ((leaf (leaf-of hash (code-of hash key) key)))
            (if leaf (leaf-value leaf) absent))))

    (define (fallback default) (if (procedure? default) (default) default))

    (define hash-ref
      (case-lambda
        ((hash key)
         (let ((value (lookup 'hash-ref hash key)))
           (if (eq? value absent)
               (raise-arguments-error 'hash-ref "no value found for key" "key" key)
               value)))
        ((hash key default)
         (let ((value (lookup 'hash-ref hash key)))
           (if (eq? value absent) (fallback default) value)))))

    (define (hash-has-key? hash key) (not (eq? (lookup 'hash-has-key? hash key) absent)))

    (define (count-of who hash)
      (check-hash who hash)
      (if (hash-table hash) (table-count (hash-table hash)) (trie-count hash)))

    (define (hash-count hash) (count-of 'hash-count hash))
    (define (hash-empty? hash) (zero? (count-of 'hash-empty? hash)))

    (define (current-value who hash key default)
      (let ((value (lookup who hash key)))
        (cond ((not (eq? value absent)) value)
              ((eq? default absent)
               (raise-contract-error (symbol->string who) ": no value found for key: " (%racket-text key 3)))
              (else (fallback default)))))

    ;;; Changing in place

    (define (hash-set! hash key value) (table-set! (table-of 'hash-set! hash) key value) (if #f #f))
    (define (hash-remove! hash key) (table-delete! (table-of 'hash-remove! hash) key) (if #f #f))
    (define (hash-clear! hash) (table-clear! (table-of 'hash-clear! hash)) (if #f #f))

    (define (hash-set*! hash . items)
      (for-each (lambda (entry) (hash-set! hash (car entry) (cdr entry))) (paired 'hash-set*! items)))

    (define (hash-ref! hash key default)
      (let* ((table (table-of 'hash-ref! hash)) (value (table-ref table key absent)))
        (if (eq? value absent)
            (let ((value (fallback default))) (table-set! table key value) value)
            value)))

    (define hash-update!
      (optional hash-update! (hash key change) ((default absent))
        (table-of 'hash-update! hash)
        (hash-set! hash key (change (current-value 'hash-update! hash key default)))))

    ;;; Changing a copy

    (define (hash-set hash key value)
      (check-immutable 'hash-set hash)
      (let* ((code (code-of hash key)) (old (leaf-of hash code key)))
        (%record hash-type (hash-kind hash) #f (trie-set (hash-trie hash) code key value old)
                 (if old (trie-count hash) (+ (trie-count hash) 1)))))

    (define (hash-remove hash key)
      (check-immutable 'hash-remove hash)
      (let ((old (leaf-of hash (code-of hash key) key)))
        (if old
            (%record hash-type (hash-kind hash) #f (trie-remove (hash-trie hash) old) (- (trie-count hash) 1))
            hash)))

    (define (hash-clear hash)
      (check-immutable 'hash-clear hash)
      (%record hash-type (hash-kind hash) #f #f 0))

    (define (hash-set* hash . items)
      (foldl (lambda (entry hash) (hash-set hash (car entry) (cdr entry))) hash (paired 'hash-set* items)))

    (define hash-update
      (optional hash-update (hash key change) ((default absent))
        (check-immutable 'hash-update hash)
        (hash-set hash key (change (current-value 'hash-update hash key default)))))

    ;;; Walking

    ;; Of a hash that is not empty.
    (define (first-key hash)
      (let ((table (hash-table hash)))
        (if table
            (table-key-at table (table-next-position table #f) #f)
            (leaf-key (trie-first (hash-trie hash))))))

    (define (add-entry key value entries) (cons (cons key value) entries))

    ;; Racket's small mutable tables give integers and characters in order, and programs come to rely on it.
    (define (entries-of who hash try-order?)
      (check-hash who hash)
      (let* ((table (hash-table hash))
             (entries (if table
                          (reverse (table-fold table add-entry '()))
                          (trie-fold (hash-trie hash) add-entry '())))
             (is-small (and table (<= (table-count table) 1024))))
        (define (all? test) (andmap (lambda (entry) (test (car entry))) entries))
        (define (by less?) (sorted-list (lambda (left right) (less? (car left) (car right))) entries))
        (cond ((not (or try-order? is-small)) entries)
              ((all? (if try-order? real? fixnum?)) (by <))
              ((all? char?) (by char<?))
              ((not try-order?) entries)
              ((all? string?) (by string<?))
              ((all? symbol?)
               (by (lambda (left right) (string<? (symbol->string left) (symbol->string right)))))
              (else entries))))

    (define hash->list
      (optional hash->list (hash) ((try-order? #f)) (entries-of 'hash->list hash try-order?)))

    (define hash-keys
      (optional hash-keys (hash) ((try-order? #f)) (map car (entries-of 'hash-keys hash try-order?))))

    (define hash-values
      (optional hash-values (hash) ((try-order? #f)) (map cdr (entries-of 'hash-values hash try-order?))))

    (define hash-map
      (optional hash-map (hash procedure) ((try-order? #f))
        (map (lambda (entry) (procedure (car entry) (cdr entry))) (entries-of 'hash-map hash try-order?))))

    (define hash-for-each
      (optional hash-for-each (hash visit) ((try-order? #f))
        (for-each (lambda (entry) (visit (car entry) (cdr entry)))
                  (entries-of 'hash-for-each hash try-order?))))))
