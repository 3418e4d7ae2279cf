;; R7RS records and SRFI 69 tables in terms of Chez Scheme's own. A constructor takes every field, in order.
(define-syntax define-record-type
  (syntax-rules ()
    ((_ type (constructor parameter ...) predicate field ...)
     (define-with-fields (type constructor predicate) () field ...))))

(define-syntax define-with-fields
  (syntax-rules ()
    ((_ names (done ...))
     (r6rs-define-record-type names (nongenerative) (sealed #t) (fields done ...)))
    ((_ names (done ...) (name get) field ...)
     (define-with-fields names (done ... (immutable name get)) field ...))
    ((_ names (done ...) (name get set) field ...)
     (define-with-fields names (done ... (mutable name get set)) field ...))))

(define (square x) (* x x))

(define (make-hash-table same?)
  (if (eq? same? string=?) (make-hashtable string-hash string=?) (make-hashtable equal-hash same?)))
(define (hash-table-update!/default table key change default) (hashtable-update! table key change default))
(define (hash-table->alist table) (vector->list (hashtable-cells table)))
