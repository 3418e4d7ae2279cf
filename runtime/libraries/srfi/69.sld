;; Basic hash tables. SRFI 125 extends all of these but `hash-table-merge!`, where it lets the other
;; table win.
(define-library (srfi 69)
  (import-on-use (boxwood internal) (boxwood arguments) (boxwood table))
  (re-export
   (only (srfi 125)
         make-hash-table hash-table? alist->hash-table hash-table-equivalence-function
         hash-table-hash-function hash-table-ref hash-table-ref/default hash-table-set! hash-table-delete!
         hash-table-exists? hash-table-update! hash-table-update!/default hash-table-size hash-table-keys
         hash-table-values hash-table-walk hash-table-fold hash-table->alist hash-table-copy
         hash string-hash string-ci-hash hash-by-identity))
  (export hash-table-merge!)
  (declare (mutates-record %hash-table) hash-table-merge!)
  (begin
    (define (hash-table-merge! target source)
      (expect 'hash-table-merge! table? "a hash table" target source)
      (table-for-each source (lambda (key value) (table-set! target key value)))
      target)))
