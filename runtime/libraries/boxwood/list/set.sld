;; SRFI 1: lists as sets. The linear-update procedures change nothing, which the SRFI allows.
(define-library (boxwood list set)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood list walk))
  (export lset-adjoin lset-diff+intersection lset-diff+intersection! lset-difference lset-difference!
          lset-intersection lset-intersection! lset-union lset-union! lset-xor lset-xor! lset<= lset=)
  (declare (mutates pair) lset-diff+intersection! lset-difference! lset-intersection! lset-union! lset-xor!)
  (begin
    (define (flip same?) (lambda (left right) (same? right left)))

    (define (in? who same? item set) (find-tail-as who (lambda (other) (same? item other)) set))

    (define (subset? who same? small large)
      (not (find-tail-as who (lambda (item) (not (in? who same? item large))) small)))

    (define (chain? related? sets)
      (or (null? sets)
          (null? (cdr sets))
          (and (related? (car sets) (cadr sets)) (chain? related? (cdr sets)))))

    (define (lset<= same? . sets)
      (check-procedure 'lset<= same?)
      (chain? (lambda (left right) (subset? 'lset<= same? left right)) sets))

    (define (lset= same? . sets)
      (check-procedure 'lset= same?)
      (chain? (lambda (left right)
                (and (subset? 'lset= same? left right) (subset? 'lset= (flip same?) right left)))
              sets))

    (define (adjoin who same? set items)
      (fold-as who
               (lambda (item set)
                 (if (find-tail-as who (lambda (other) (same? other item)) set) set (cons item set)))
               set
               items))

    (define (lset-adjoin same? set . items)
      (check-procedure 'lset-adjoin same?)
      (adjoin 'lset-adjoin same? set items))

    (define (fold-sets who combine sets)
      (for-each (lambda (set) (unless (list? set) (%wrong-argument who "a list" set))) sets)
      (fold-as who (lambda (set result) (if (null? result) set (combine result set))) '() sets))

    (define (union who same? sets)
      (fold-sets who (lambda (left right) (adjoin who same? left right)) sets))

    (define (in-any? who same? item sets) (find-tail-as who (lambda (set) (in? who same? item set)) sets))

    (define (intersection who same? set others)
      (define (in-all? item)
        (not (find-tail-as who (lambda (other) (not (in? who same? item other))) others)))
      (filter-as who in-all? set))

    (define (difference who same? set others)
      (filter-as who (lambda (item) (not (in-any? who same? item others))) set))

    (define (difference+intersection who same? set others)
      (partition-as who (lambda (item) (not (in-any? who same? item others))) set))

    (define (exclusive-or who same? sets)
      (fold-sets who
                 (lambda (left right)
                   (append-reverse-as who
                                      (difference who same? left (list right))
                                      (difference who same? right (list left))))
                 sets))

    (define (lset-union same? . sets)
      (check-procedure 'lset-union same?)
      (union 'lset-union same? sets))

    (define (lset-union! same? . sets)
      (check-procedure 'lset-union! same?)
      (union 'lset-union! same? sets))

    (define (lset-intersection same? set . others)
      (check-procedure 'lset-intersection same?)
      (intersection 'lset-intersection same? set others))

    (define (lset-intersection! same? set . others)
      (check-procedure 'lset-intersection! same?)
      (intersection 'lset-intersection! same? set others))

    (define (lset-difference same? set . others)
      (check-procedure 'lset-difference same?)
      (difference 'lset-difference same? set others))

    (define (lset-difference! same? set . others)
      (check-procedure 'lset-difference! same?)
      (difference 'lset-difference! same? set others))

    (define (lset-xor same? . sets)
      (check-procedure 'lset-xor same?)
      (exclusive-or 'lset-xor same? sets))

    (define (lset-xor! same? . sets)
      (check-procedure 'lset-xor! same?)
      (exclusive-or 'lset-xor! same? sets))

    (define (lset-diff+intersection same? set . others)
      (check-procedure 'lset-diff+intersection same?)
      (difference+intersection 'lset-diff+intersection same? set others))

    (define (lset-diff+intersection! same? set . others)
      (check-procedure 'lset-diff+intersection! same?)
      (difference+intersection 'lset-diff+intersection! same? set others))))
