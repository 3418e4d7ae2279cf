;; Intermediate hash tables. SRFI 69 shares these procedures.
(define-library (srfi 125)
  (import-on-use (boxwood internal) (boxwood arguments) (boxwood comparator) (only (boxwood control) error))
  (import (boxwood table) (boxwood hashes))
  (export make-hash-table hash-table hash-table-unfold alist->hash-table
          hash-table? hash-table-contains? hash-table-exists? hash-table-empty? hash-table=?
          hash-table-mutable? hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
          hash-table-intern! hash-table-update! hash-table-update!/default hash-table-pop! hash-table-clear!
          hash-table-size hash-table-keys hash-table-values hash-table-entries hash-table-find
          hash-table-count hash-table-map hash-table-for-each hash-table-walk hash-table-map!
          hash-table-map->list hash-table-fold hash-table-prune! hash-table-copy hash-table-empty-copy
          hash-table->alist hash-table-union! hash-table-merge! hash-table-intersection!
          hash-table-difference! hash-table-xor! hash string-hash string-ci-hash hash-by-identity
          hash-table-equivalence-function hash-table-hash-function)
  (declare (mutates-record %hash-table) hash-table-set! hash-table-delete! hash-table-intern!
           hash-table-update! hash-table-update!/default hash-table-pop! hash-table-clear! hash-table-map!
           hash-table-prune! hash-table-union! hash-table-merge! hash-table-intersection!
           hash-table-difference! hash-table-xor!)
  (begin
    (define-syntax expect-tables
      (syntax-rules () ((_ who value ...) (expect who table? "a hash table" value ...))))

    (define-syntax table-lambda
      (syntax-rules ()
        ((_ who (table more ...) body ...) (lambda (table more ...) (expect-tables 'who table) body ...))))

    (define-syntax walk-lambda
      (syntax-rules ()
        ((_ who (procedure table) body)
         (lambda (procedure table) (expect-procedures 'who procedure) (expect-tables 'who table) body))))

    ;;; Constructors

    ;; Of the options, a hash function and the weakness of keys count.
    (define (new-table who equality options)
      (define (make-table same? hash)
        (make-weak-table same? hash #f
                         (cond ((memq 'ephemeral-keys options) 'ephemeral) ((memq 'weak-keys options) 'weak) (else #f))))
      (cond ((comparator? equality)
             (expect who hash-of "a comparator with a hash function" equality)
             (make-table (equality-of equality) (hash-of equality)))
            ((not (procedure? equality))
             (%wrong-argument who "a comparator or an equality predicate" equality))
            ((and (pair? options) (procedure? (car options)))
             (make-table equality (with-optional-bound (car options))))
            (else (make-table equality (usual-hash equality)))))

    ;; Many hash functions written for SRFI 69 insist on a bound.
    (define (with-optional-bound hash)
      (let loop ((arities (%procedure-arities hash)))
        (cond ((null? arities) (optional-lambda (key) ((bound (hash-bound))) (hash key bound)))
              ((<= (caar arities) 1) hash)
              (else (loop (cdr arities))))))

    (define (usual-hash same?)
      (cond ((or (eq? same? eq?) (eq? same? eqv?)) hash-by-identity)
            ((eq? same? string=?) string-hash)
            ((eq? same? string-ci=?) string-ci-hash)
            ((eq? same? char-ci=?) char-ci-hash)
            (else hash)))

    (define make-hash-table
      (case-lambda
        (() (make-table equal? hash #f))
        ((equality . options) (new-table 'make-hash-table equality options))))

    (define (hash-table comparator . keys-and-values)
      (let ((table (new-table 'hash-table comparator '())))
        (set-each! 'hash-table table keys-and-values)
        table))

    (define (hash-table-unfold stop? mapper successor seed comparator . options)
      (expect-procedures 'hash-table-unfold stop? mapper successor)
      (let ((table (new-table 'hash-table-unfold comparator options)))
        (do ((seed seed (successor seed)))
            ((stop? seed) table)
          (let-values (((key value) (mapper seed)))
            (table-set! table key value)))))

    (define alist->hash-table
      (case-lambda
        ((entries) (add-entries! (make-table equal? hash #f) entries))
        ((entries equality . options)
         (add-entries! (new-table 'alist->hash-table equality options) entries))))

    (define (add-entries! table entries)
      (expect-list 'alist->hash-table entries)
      (do ((rest entries (cdr rest)))
          ((not (pair? rest)) table)
        (unless (pair? (car rest)) (%wrong-argument 'alist->hash-table "a list of pairs" entries))
        (add-if-new! table (caar rest) (cdar rest))))

    (define (add-if-new! table key value)
      (unless (table-contains? table key) (table-set! table key value)))

    ;;; Predicates

    (define (hash-table? object) (table? object))
    (define hash-table-contains? (table-lambda hash-table-contains? (table key) (table-contains? table key)))
    (define hash-table-exists? (table-lambda hash-table-exists? (table key) (table-contains? table key)))
    (define hash-table-empty? (table-lambda hash-table-empty? (table) (zero? (table-count table))))
    (define hash-table-mutable? (table-lambda hash-table-mutable? (table) #t))

    (define (hash-table=? comparator one other)
      (let ((same? (if (comparator? comparator) (equality-of comparator) comparator)))
        (define (differs? key value)
          (table-lookup other key (lambda () #t) (lambda (found) (not (same? value found)))))
        (expect 'hash-table=? procedure? "a comparator" same?)
        (expect-tables 'hash-table=? one other)
        (and (= (table-count one) (table-count other)) (not (table-any one differs?)))))

    ;;; Single keys

    ;; No program can get hold of this, so no table holds it.
    (define absent (list 'absent))

    (define (no-such-key who key)
      (error (string-append (symbol->string who) ": no value for the key") key))

    (define hash-table-ref
      (case-lambda
        ((table key)
         (expect-tables 'hash-table-ref table)
         (let ((value (table-ref table key absent)))
           (if (eq? value absent) (no-such-key 'hash-table-ref key) value)))
        ((table key missing)
         (expect-tables 'hash-table-ref table)
         (expect-procedures 'hash-table-ref missing)
         (let ((value (table-ref table key absent)))
           (if (eq? value absent) (missing) value)))
        ((table key missing found)
         (expect-tables 'hash-table-ref table)
         (expect-procedures 'hash-table-ref missing found)
         (let ((value (table-ref table key absent)))
           (if (eq? value absent) (missing) (found value))))))

    (define hash-table-ref/default
      (table-lambda hash-table-ref/default (table key default) (table-ref table key default)))

    (define hash-table-set!
      (case-lambda
        ((table key value) (expect-tables 'hash-table-set! table) (table-set! table key value))
        ((table . keys-and-values)
         (expect-tables 'hash-table-set! table)
         (set-each! 'hash-table-set! table keys-and-values))))

    (define (set-each! who table keys-and-values)
      (when (odd? (length keys-and-values)) (%wrong-argument who "a value after each key" keys-and-values))
      (do ((rest keys-and-values (cddr rest)))
          ((null? rest))
        (table-set! table (car rest) (cadr rest))))

    (define hash-table-delete!
      (case-lambda
        ((table key) (expect-tables 'hash-table-delete! table) (if (table-delete! table key) 1 0))
        ((table . keys)
         (expect-tables 'hash-table-delete! table)
         (do ((rest keys (cdr rest))
              (count 0 (if (table-delete! table (car rest)) (+ count 1) count)))
             ((null? rest) count)))))

    (define hash-table-intern!
      (table-lambda hash-table-intern! (table key missing)
        (expect-procedures 'hash-table-intern! missing)
        (let ((value (table-ref table key absent)))
          (if (eq? value absent)
              (let ((value (missing)))
                (table-set! table key value)
                value)
              value))))

    (define hash-table-update!
      (case-lambda
        ((table key change)
         (expect-tables 'hash-table-update! table)
         (expect-procedures 'hash-table-update! change)
         (table-update! table key change (lambda () (no-such-key 'hash-table-update! key))))
        ((table key change missing)
         (expect-tables 'hash-table-update! table)
         (expect-procedures 'hash-table-update! change missing)
         (table-update! table key change missing))
        ((table key change missing found)
         (expect-tables 'hash-table-update! table)
         (expect-procedures 'hash-table-update! change missing found)
         (table-set! table key (change (table-lookup table key missing found))))))

    (define hash-table-update!/default
      (table-lambda hash-table-update!/default (table key change default)
        (expect-procedures 'hash-table-update!/default change)
        (table-update! table key change (lambda () default))))

    (define hash-table-pop!
      (table-lambda hash-table-pop! (table)
        (table-pop! table (lambda () (error "hash-table-pop!: the hash table is empty")))))

    ;;; The whole table

    (define hash-table-clear! (table-lambda hash-table-clear! (table) (table-clear! table)))
    (define hash-table-size (table-lambda hash-table-size (table) (table-count table)))

    (define (collect make-item table)
      (reverse (table-fold table (lambda (key value items) (cons (make-item key value) items)) '())))

    (define (keys-of table) (collect (lambda (key value) key) table))
    (define (values-of table) (collect (lambda (key value) value) table))

    (define hash-table-keys (table-lambda hash-table-keys (table) (keys-of table)))
    (define hash-table-values (table-lambda hash-table-values (table) (values-of table)))

    (define hash-table-entries
      (table-lambda hash-table-entries (table) (values (keys-of table) (values-of table))))

    (define hash-table->alist (table-lambda hash-table->alist (table) (collect cons table)))

    (define hash-table-map->list
      (walk-lambda hash-table-map->list (make-item table) (collect make-item table)))

    (define hash-table-map! (walk-lambda hash-table-map! (change table) (table-map! table change)))

    (define (hash-table-find test table missing)
      (expect-procedures 'hash-table-find test missing)
      (expect-tables 'hash-table-find table)
      (or (table-any table test) (missing)))

    (define hash-table-count
      (walk-lambda hash-table-count (test table)
        (table-fold table (lambda (key value count) (if (test key value) (+ count 1) count)) 0)))

    ;; SRFI 125 has described this both with a comparator and without one.
    (define hash-table-map
      (case-lambda
        ((change table)
         (expect-tables 'hash-table-map table)
         (map-into! (table-empty-copy table #f) change table))
        ((change comparator table)
         (expect-tables 'hash-table-map table)
         (map-into! (new-table 'hash-table-map comparator '()) change table))))

    (define (map-into! target change table)
      (expect-procedures 'hash-table-map change)
      (table-for-each table (lambda (key value) (table-set! target key (change value))))
      target)

    ;; Takes the table and the procedure in either order.
    (define (visit-all who first second)
      (let ((table (if (procedure? first) second first)) (visit (if (procedure? first) first second)))
        (expect-tables who table)
        (expect-procedures who visit)
        (table-for-each table visit)))

    (define (hash-table-for-each first second) (visit-all 'hash-table-for-each first second))
    (define (hash-table-walk first second) (visit-all 'hash-table-walk first second))

    (define (hash-table-fold first second third)
      (cond ((procedure? first) (expect-tables 'hash-table-fold third) (table-fold third first second))
            (else (expect-tables 'hash-table-fold first)
                  (expect-procedures 'hash-table-fold second)
                  (table-fold first second third))))

    (define (prune! unwanted? table)
      (table-for-each table (lambda (key value) (when (unwanted? key value) (table-delete! table key)))))

    (define hash-table-prune! (walk-lambda hash-table-prune! (unwanted? table) (prune! unwanted? table)))

    (define hash-table-copy
      (optional-lambda (table) ((mutable? #t))
        (expect-tables 'hash-table-copy table)
        (table-copy table #f)))

    (define hash-table-empty-copy (table-lambda hash-table-empty-copy (table) (table-empty-copy table #f)))

    (define hash-table-equivalence-function
      (table-lambda hash-table-equivalence-function (table) (table-same table)))

    (define hash-table-hash-function (table-lambda hash-table-hash-function (table) (table-hash table)))

    ;;; Tables as sets

    (define-syntax set-lambda
      (syntax-rules ()
        ((_ who (target other) body) (lambda (target other) (expect-tables 'who target other) body target))))

    (define (add-new-from! target other)
      (table-for-each other (lambda (key value) (add-if-new! target key value))))

    (define hash-table-union! (set-lambda hash-table-union! (target other) (add-new-from! target other)))
    (define hash-table-merge! (set-lambda hash-table-merge! (target other) (add-new-from! target other)))

    (define hash-table-intersection!
      (set-lambda hash-table-intersection! (target other)
        (prune! (lambda (key value) (not (table-contains? other key))) target)))

    (define hash-table-difference!
      (set-lambda hash-table-difference! (target other)
        (prune! (lambda (key value) (table-contains? other key)) target)))

    (define hash-table-xor!
      (set-lambda hash-table-xor! (target other)
        (table-for-each other (lambda (key value)
                                (unless (table-delete! target key) (table-set! target key value))))))))
