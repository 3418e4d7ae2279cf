;; The hash table under SRFI 69, SRFI 125 and the languages' tables. Callers check their own arguments.
;;
;; Entries lie in one flat vector, in the order of insertion, so no walk depends on hash codes. A
;; position is the index of an entry's first slot. A bucket holds the position of its newest entry,
;; and each entry that of an older one, so every chain ends whatever a user's procedure does while
;; it is followed. Deleting leaves a hole. A table that is full or mostly holes gets new vectors,
;; and leaves the old entries as they were for the walks that are under way.
;;
;; In a weak table, a key's slot holds an ephemeron of the key and of a box with the value. An entry whose
;; ephemeron has broken counts as a hole, and goes when the table is next rebuilt.
(define-library (boxwood table)
  (import-on-use (boxwood internal))
  (export make-table make-weak-table table? table-weakness table-count table-same table-hash table-tag
          table-ref table-lookup table-contains? table-set! table-update! table-delete! table-pop!
          table-clear! table-copy table-empty-copy table-fold table-for-each table-any table-map!
          table-next-position table-key-at table-value-at hash-number entry-layout)
  (begin
    (define-record-type %hash-table
      (new-table kind same hash tag weakness breaks buckets entries start end count)
      table?
      (kind table-kind)
      (same table-same)
      (hash table-hash)
      (tag table-tag)
      (weakness table-weakness)
      ;; What `%broken-references` was when a weak table last had no broken entry.
      (breaks table-breaks set-breaks!)
      (buckets table-buckets set-buckets!)
      (entries table-entries set-entries!)
      ;; Only holes lie outside these two positions.
      (start table-start set-start!)
      (end table-end set-end!)
      (count entry-count set-count!))

    (define-syntax entry-size (syntax-rules () ((_) 4)))
    ;; A hole's code is #f.
    (define-syntax code-at (syntax-rules () ((_ entries at) (vector-ref entries at))))
    (define-syntax key-at (syntax-rules () ((_ entries at) (vector-ref entries (+ at 1)))))
    (define-syntax value-at (syntax-rules () ((_ entries at) (vector-ref entries (+ at 2)))))
    (define-syntax older-at (syntax-rules () ((_ entries at) (vector-ref entries (+ at 3)))))
    (define-syntax set-value! (syntax-rules () ((_ entries at value) (vector-set! entries (+ at 2) value))))
    (define-syntax set-older! (syntax-rules () ((_ entries at older) (vector-set! entries (+ at 3) older))))

    (define-syntax set-entry!
      (syntax-rules ()
        ((_ entries at code key value older)
         (begin (set-older! entries at older)
                (set-value! entries at value)
                (vector-set! entries (+ at 1) key)
                (vector-set! entries at code)))))

    ;; An entry whose slots hold their own names, from which builtins learn how to read a table.
    (define (entry-layout)
      (let ((entry (make-vector (entry-size))))
        (set-entry! entry 0 'code 'key 'value 'older)
        entry))

    (define-syntax bucket-of (syntax-rules () ((_ buckets code) (remainder code (vector-length buckets)))))

    ;; The kinds, ordered so that one comparison tells whether a fixnum or a symbol is its own code.
    ;; A weak table's has `weak` added, which turns that shortcut off.
    (define-syntax kind
      (syntax-rules (eq eqv equal number string custom weak)
        ((_ eq) 0) ((_ eqv) 1) ((_ equal) 2) ((_ number) 3) ((_ string) 4) ((_ custom) 5) ((_ weak) 8)))

    (define-syntax equivalence-of
      (syntax-rules () ((_ table) (bitwise-and (table-kind table) (- (kind weak) 1)))))

    ;; `hash` is never called if `same?` is one of the five below. `tag` is the caller's own.
    (define (make-table same? hash tag) (make-weak-table same? hash tag #f))

    ;; `weakness` is #f, `weak` or `ephemeral`. A key that its own value leads to is dropped only by the last.
    (define (make-weak-table same? hash tag weakness)
      (new-table (+ (cond ((eq? same? eq?) (kind eq))
                          ((eq? same? eqv?) (kind eqv))
                          ((eq? same? equal?) (kind equal))
                          ((eq? same? =) (kind number))
                          ((eq? same? string=?) (kind string))
                          (else (kind custom)))
                    (if weakness (kind weak) 0))
                 same? hash tag weakness #f '#(#f) '#() 0 0 0))

    (define (table-empty-copy table tag)
      (make-weak-table (table-same table) (table-hash table) tag (table-weakness table)))

    (define (table-copy table tag)
      (if (table-weakness table)
          (table-fold table (lambda (key value copy) (table-set! copy key value) copy) (table-empty-copy table tag))
          (new-table (table-kind table) (table-same table) (table-hash table) tag #f #f
                     (vector-copy (table-buckets table)) (vector-copy (table-entries table))
                     (table-start table) (table-end table) (entry-count table))))

    (define (table-count table)
      (when (table-weakness table) (drop-broken-entries! table))
      (entry-count table))

    (define (table-clear! table) (install! table '#(#f) '#() 0))

    (define (install! table buckets entries end)
      (set-buckets! table buckets)
      (set-entries! table entries)
      (set-start! table 0)
      (set-end! table end)
      (set-count! table (quotient end (entry-size))))

    ;;; Entries, weak or not

    ;; The key of a broken entry.
    (define gone (list 'gone))

    (define-syntax key-from
      (syntax-rules () ((_ table stored) (if (table-weakness table) (%ephemeron-key stored gone) stored))))

    ;; Gives `gone` for a broken entry. One may break at any time, for a key that is `equal?` does not keep it.
    (define-syntax value-from
      (syntax-rules ()
        ((_ table entries at) (if (table-weakness table) (weak-value entries at) (value-at entries at)))))

    (define (value-box entries at) (%ephemeron-datum (key-at entries at) #f))
    (define (weak-value entries at) (let ((box (value-box entries at))) (if box (unbox box) gone)))

    (define (drop-broken-entries! table)
      (let ((breaks (%broken-references)) (entries (table-entries table)))
        (unless (eq? breaks (table-breaks table))
          (set-breaks! table breaks)
          (do ((at (- (table-end table) (entry-size)) (- at (entry-size))))
              ((< at 0))
            (when (and (code-at entries at) (not (value-box entries at))) (unlink! table at))))))

    ;;; Finding a key

    ;; Tries a key that is its own code with no call but tail calls, which keeps registers free.
    ;; `present` sees `entries` and `at`, and `absent` sees `code`.
    (define-syntax probe
      (syntax-rules ()
        ((_ table key (entries at code) present absent otherwise)
         (if (cond ((fixnum? key) (<= (table-kind table) (kind number)))
                   ((symbol? key) (<= (table-kind table) (kind equal)))
                   (else (eq? (table-kind table) (kind eq))))
             (let ((code (%eq-hash key)) (buckets (table-buckets table)) (entries (table-entries table)))
               (let loop ((at (vector-ref buckets (bucket-of buckets code))))
                 (cond ((not at) absent)
                       ((eq? (key-at entries at) key) present)
                       ((eq? (code-at entries at) code) otherwise)
                       (else (loop (older-at entries at))))))
             otherwise))))

    (define (code-of table key)
      (let ((which (equivalence-of table)))
        (cond ((= which (kind equal))
               (if (or (fixnum? key) (symbol? key) (char? key)) (%eq-hash key) (%equal-hash key)))
              ((= which (kind string))
               (if (string? key) (%equal-hash key) (%wrong-argument 'string-hash "a string as the key" key)))
              ((<= which (kind eqv))
               (if (and (= which (kind eqv)) (number? key) (not (fixnum? key)))
                   (%equal-hash key)
                   (%eq-hash key)))
              ((= which (kind number)) (hash-number key))
              (else
               (let ((code ((table-hash table) key)))
                 (cond ((fixnum? code) (%eq-hash code))
                       ((integer? code) (hash-number code))
                       (else (%wrong-argument 'hash-table "an integer from the hash function" code))))))))

    ;; The same for numbers that are `=`.
    (define (hash-number number)
      (cond ((fixnum? number) (%eq-hash number))
            ((not (number? number)) (%wrong-argument 'number-hash "a number" number))
            ((not (real? number))
             (let ((real (hash-number (real-part number))) (imaginary (imag-part number)))
               (if (zero? imaginary) real (%equal-hash (cons real (hash-number imaginary))))))
            ((and (inexact? number) (finite? number)) (hash-number (exact number)))
            (else (%equal-hash number))))

    ;; The position of `key` in the table's present entries, or #f.
    (define (position-of table key code)
      (let ((which (equivalence-of table)) (buckets (table-buckets table)) (entries (table-entries table)))
        (let loop ((at (vector-ref buckets (bucket-of buckets code))))
          (cond ((not at) #f)
                ((not (eq? (code-at entries at) code)) (loop (older-at entries at)))
                (else
                 (let* ((stored (key-at entries at)) (other (key-from table stored)) (older (older-at entries at)))
                   (cond ((eq? other key) (present-position table entries at stored code))
                         ((eq? other gone) (loop older))
                         ((= which (kind equal)) (if (equal? key other) at (loop older)))
                         ((= which (kind string)) (if (string=? key other) at (loop older)))
                         (((table-same table) key other) (present-position table entries at stored code))
                         (else (loop older)))))))))

    (define-syntax still-at?
      (syntax-rules ()
        ((_ table entries at key code)
         (and (eq? entries (table-entries table))
              (eq? (code-at entries at) code)
              (eq? (key-at entries at) key)))))

    ;; Where an entry that was at `at` in `entries` is now that a user's procedure has run, or #f.
    (define (present-position table entries at key code)
      (if (still-at? table entries at key code) at (moved-position table key code)))

    (define (moved-position table key code)
      (let ((buckets (table-buckets table)) (entries (table-entries table)))
        (let loop ((at (vector-ref buckets (bucket-of buckets code))))
          (cond ((not at) #f)
                ((and (eq? (code-at entries at) code) (eq? (key-at entries at) key)) at)
                (else (loop (older-at entries at)))))))

    (define (search table key) (position-of table key (code-of table key)))

    (define (find-position table key) (probe table key (entries at code) at #f (search table key)))

    (define (table-ref table key default)
      (probe table key (entries at code)
             (value-at entries at)
             default
             (search-value table key default)))

    (define (search-value table key default)
      (let* ((at (search table key)) (value (if at (value-from table (table-entries table) at) gone)))
        (if (eq? value gone) default value)))

    (define (table-lookup table key missing found)
      (let ((value (table-ref table key gone)))
        (if (eq? value gone) (missing) (found value))))

    (define (table-contains? table key) (if (find-position table key) #t #f))

    ;;; Changing

    (define (table-set! table key value)
      (probe table key (entries at code)
             (set-value! entries at value)
             (add! table key code value)
             (search-and-store! table key value)))

    (define (search-and-store! table key value) (store! table key (code-of table key) value))

    ;; Stores `(change value)`, or `(change (missing))`. Both procedures may change the table.
    (define (table-update! table key change missing)
      (probe table key (entries at code)
             (update-at! table entries at change)
             (store! table key code (change (missing)))
             (search-and-update! table key change missing)))

    (define (search-and-update! table key change missing)
      (if (table-weakness table)
          (search-and-store! table key (change (table-lookup table key missing values)))
          (let* ((code (code-of table key)) (at (position-of table key code)))
            (if at
                (update-at! table (table-entries table) at change)
                (store! table key code (change (missing)))))))

    (define-syntax update-at!
      (syntax-rules ()
        ((_ table present-entries at change)
         (let* ((entries present-entries)
                (key (key-at entries at))
                (code (code-at entries at))
                (value (change (value-at entries at))))
           (if (still-at? table entries at key code)
               (set-value! entries at value)
               (store! table key code value))))))

    (define (store! table key code value)
      (let ((at (position-of table key code)))
        (cond ((table-weakness table) (store-weakly! table at key code value))
              (at (set-value! (table-entries table) at value))
              (else (add! table key code value)))))

    (define (store-weakly! table at key code value)
      (let ((present (and at (value-box (table-entries table) at))) (new (box value)))
        (if present
            (set-box! present value)
            (add! table (%make-ephemeron key new) code (and (eq? (table-weakness table) 'weak) new)))))

    (define (add! table key code value)
      (when (eq? (table-end table) (vector-length (table-entries table))) (rebuild! table))
      (let* ((buckets (table-buckets table))
             (entries (table-entries table))
             (at (table-end table))
             (bucket (bucket-of buckets code)))
        (set-entry! entries at code key value (vector-ref buckets bucket))
        (vector-set! buckets bucket at)
        (set-end! table (+ at (entry-size)))
        (set-count! table (+ (entry-count table) 1))))

    ;; Whether `key` was there.
    (define (table-delete! table key)
      (let ((at (find-position table key)))
        (and at (begin (remove! table at) #t))))

    ;; Removes the newest entry, and returns its key and value.
    (define (table-pop! table empty)
      (if (eq? (entry-count table) 0)
          (empty)
          (let* ((entries (table-entries table))
                 (at (- (table-end table) (entry-size)))
                 (key (key-from table (key-at entries at)))
                 (value (value-from table entries at)))
            (remove! table at)
            (if (eq? value gone) (table-pop! table empty) (values key value)))))

    (define (remove! table at)
      (unlink! table at)
      (when (< (* (+ (entry-count table) 4) 8 (entry-size)) (vector-length (table-entries table)))
        (rebuild! table)))

    (define (unlink! table at)
      (let* ((buckets (table-buckets table))
             (entries (table-entries table))
             (bucket (bucket-of buckets (code-at entries at))))
        (let unlink ((newer #f) (next (vector-ref buckets bucket)))
          (cond ((not (eq? next at)) (unlink next (older-at entries next)))
                (newer (set-older! entries newer (older-at entries at)))
                (else (vector-set! buckets bucket (older-at entries at)))))
        (set-entry! entries at #f #f #f #f)
        (set-count! table (- (entry-count table) 1))
        (let trim ((end (table-end table)))
          (cond ((eq? end 0) (set-start! table 0) (set-end! table 0))
                ((code-at entries (- end (entry-size))) (set-end! table end))
                (else (trim (- end (entry-size))))))))

    ;; Closes the holes, and leaves room for as many entries again.
    (define (rebuild! table)
      (let* ((capacity (max 8 (* 2 (table-count table))))
             ;; A prime next to a power of two would fold keys such as 256x + y onto few buckets.
             (buckets (make-vector (prime-from (+ capacity (quotient capacity 5))) #f))
             (entries (make-vector (* capacity (entry-size)) #f))
             (old (table-entries table))
             (end (table-end table)))
        (let loop ((from (table-start table)) (to 0))
          (cond ((>= from end) (install! table buckets entries to))
                ((code-at old from)
                 => (lambda (code)
                      (let ((bucket (bucket-of buckets code)))
                        (set-entry! entries to code (key-at old from) (value-at old from)
                                    (vector-ref buckets bucket))
                        (vector-set! buckets bucket to)
                        (loop (+ from (entry-size)) (+ to (entry-size))))))
                (else (loop (+ from (entry-size)) to))))))

    (define (prime-from least)
      (let try ((candidate (bitwise-ior least 1)) (divisor 3))
        (cond ((> (* divisor divisor) candidate) candidate)
              ((zero? (remainder candidate divisor)) (try (+ candidate 2) 3))
              (else (try candidate (+ divisor 2))))))

    ;;; Walking

    (define (first-position table)
      (let ((entries (table-entries table)) (end (table-end table)))
        (let skip ((at (table-start table)))
          (if (and (< at end) (not (code-at entries at)))
              (skip (+ at (entry-size)))
              (begin (set-start! table at) at)))))

    ;; Binds `key` and `value` for each entry that was there at the start and still is, oldest first.
    ;; `body` goes on with `(next state)`.
    (define-syntax walk
      (syntax-rules ()
        ((_ table (key value) next (state initial) result body)
         (let ((entries (table-entries table)) (end (table-end table)))
           (let loop ((at (first-position table)) (state initial))
             (if (< at end)
                 (let ((now (and (code-at entries at)
                                 (if (eq? entries (table-entries table))
                                     at
                                     (moved-position table (key-at entries at) (code-at entries at)))))
                       (next (lambda (state) (loop (+ at (entry-size)) state))))
                   (let* ((key (and now (key-from table (key-at entries at))))
                          (value (if now (value-from table (table-entries table) now) gone)))
                     (if (eq? value gone) (next state) body)))
                 result))))))

    (define (table-fold table combine initial)
      (walk table (key value) next (state initial) state (next (combine key value state))))

    (define (table-for-each table visit)
      (walk table (key value) next (state #f) (if #f #f) (begin (visit key value) (next #f))))

    (define (table-any table test)
      (walk table (key value) next (state #f) #f (or (test key value) (next #f))))

    (define (table-map! table change)
      (table-for-each table (lambda (key value) (table-set! table key (change key value)))))

    ;; The first position after `at`, or the first of all if `at` is #f. Returns #f at the end.
    (define (table-next-position table at)
      (let ((end (table-end table)))
        (let skip ((at (if at (+ at (entry-size)) (first-position table))))
          (cond ((>= at end) #f)
                ((occupied? table at) at)
                (else (skip (+ at (entry-size))))))))

    (define (occupied? table at)
      (and (fixnum? at)
           (< -1 at (table-end table))
           (zero? (remainder at (entry-size)))
           (code-at (table-entries table) at)
           (not (eq? (value-from table (table-entries table) at) gone))))

    (define (table-key-at table at missing)
      (let ((key (if (occupied? table at) (key-from table (key-at (table-entries table) at)) gone)))
        (if (eq? key gone) (missing) key)))

    (define (table-value-at table at missing)
      (let ((value (if (occupied? table at) (value-from table (table-entries table) at) gone)))
        (if (eq? value gone) (missing) value)))))
