;; SRFI 1: filtering, searching, deleting, and association lists.
(define-library (boxwood list search)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood list walk) (boxwood walks))
  (export filter filter! partition partition! remove remove!
          any break break! drop-while every find find-tail list-index span span! take-while take-while!
          delete delete! delete-duplicates delete-duplicates!
          alist-cons alist-copy alist-delete alist-delete!)
  (declare tail-calls any every)
  (declare (mutates pair) filter! partition! remove! break! span! take-while! delete! delete-duplicates!
           alist-delete!)
  (begin
    (define-syntax unlike
      (syntax-rules ()
        ((_ predicate argument ...) (lambda (item) (not (predicate argument ... item))))))

    (define (filter keep? items)
      (check-procedure 'filter keep?)
      (filter-as 'filter keep? items))

    (define (filter! keep? items)
      (check-procedure 'filter! keep?)
      (filter-as! 'filter! keep? items))

    (define (remove drop? items)
      (check-procedure 'remove drop?)
      (filter-as 'remove (unlike drop?) items))

    (define (remove! drop? items)
      (check-procedure 'remove! drop?)
      (filter-as! 'remove! (unlike drop?) items))

    (define (partition in? items)
      (check-procedure 'partition in?)
      (partition-as 'partition in? items))

    (define (partition! in? items)
      (check-procedure 'partition! in?)
      (partition-as! 'partition! in? items))

    (define (find-tail found? items)
      (check-procedure 'find-tail found?)
      (find-tail-as 'find-tail found? items))

    (define (find found? items)
      (check-procedure 'find found?)
      (let ((tail (find-tail-as 'find found? items)))
        (and tail (car tail))))

    (define (drop-while drop? items)
      (check-procedure 'drop-while drop?)
      (or (find-tail-as 'drop-while (unlike drop?) items) '()))

    (define (take-while take? items)
      (check-procedure 'take-while take?)
      (walk-list 'take-while loop ((rest items))
        (let ((item (car rest)))
          (if (take? item) (cons item (loop (cdr rest))) '()))
        '()))

    (define (span-as who take? items)
      (let loop ((rest items) (taken '()))
        (if (if-pair (who rest items) (take? (car rest)) #f)
            (loop (cdr rest) (cons (car rest) taken))
            (values (reverse taken) rest))))

    (define (span-as! who take? items)
      (let loop ((rest items) (last-taken #f))
        (cond ((if-pair (who rest items) (take? (car rest)) #f) (loop (cdr rest) rest))
              (last-taken (set-cdr! last-taken '()) (values items rest))
              (else (values '() rest)))))

    (define (span take? items)
      (check-procedure 'span take?)
      (span-as 'span take? items))

    (define (span! take? items)
      (check-procedure 'span! take?)
      (span-as! 'span! take? items))

    (define (break stop? items)
      (check-procedure 'break stop?)
      (span-as 'break (unlike stop?) items))

    (define (break! stop? items)
      (check-procedure 'break! stop?)
      (span-as! 'break! (unlike stop?) items))

    (define (take-while! take? items)
      (check-procedure 'take-while! take?)
      (let-values (((taken rest) (span-as! 'take-while! take? items)))
        taken))

    ;; `connect` is `and` or `or`. The last call of the predicate is a tail call.

    (define-syntax quantifier
      (syntax-rules ()
        ((_ who connect)
         (list-walker who (holds?) (check-walk who holds?) (call last? next) ()
           (if (last?) (call holds?) (connect (call holds?) (next)))
           (connect)))))

    (define any (quantifier 'any or))
    (define every (quantifier 'every and))

    (define list-index
      (list-walker 'list-index (found?) (check-walk 'list-index found?) (call last? next) ((index 0))
        (if (call found?) index (next (+ index 1)))
        #f))

    (define delete
      (case-lambda
        ((key items) (filter-as 'delete (unlike equal? key) items))
        ((key items same?) (check-procedure 'delete same?) (filter-as 'delete (unlike same? key) items))))

    (define delete!
      (case-lambda
        ((key items) (filter-as! 'delete! (unlike equal? key) items))
        ((key items same?) (check-procedure 'delete! same?) (filter-as! 'delete! (unlike same? key) items))))

    (define delete-duplicates
      (case-lambda
        ((items) (without-duplicates 'delete-duplicates items equal?))
        ((items same?) (without-duplicates 'delete-duplicates items same?))))

    (define delete-duplicates!
      (case-lambda
        ((items) (without-duplicates 'delete-duplicates! items equal?))
        ((items same?) (without-duplicates 'delete-duplicates! items same?))))

    (define shortest-list-to-hash 24)

    (define (without-duplicates who items same?)
      (check-procedure who same?)
      (unless (list? items) (%wrong-argument who "a list" items))
      (let ((count (length items)))
        (if (and (>= count shortest-list-to-hash) (or (eq? same? equal?) (eq? same? eqv?) (eq? same? eq?)))
            (let ((buckets (make-vector count '())))
              (define (new? item)
                (let* ((index (modulo (if (eq? same? eq?) (%eq-hash item) (%equal-hash item)) count))
                       (bucket (vector-ref buckets index)))
                  (and (not (has-same? bucket item same?))
                       (begin (vector-set! buckets index (cons item bucket)) #t))))
              (filter-as who new? items))
            (reverse (fold-as who (lambda (item kept) (if (has-same? kept item same?) kept (cons item kept)))
                              '()
                              items)))))

    (define (has-same? earlier item same?) (any (lambda (other) (same? other item)) earlier))

    (define (alist-cons key datum entries) (cons (cons key datum) entries))

    (define (key-of who entry) (if (pair? entry) (car entry) (%wrong-argument who "a pair as each entry" entry)))

    (define (alist-copy entries)
      (map-as 'alist-copy (lambda (entry) (cons (key-of 'alist-copy entry) (cdr entry))) entries))

    (define (delete-entries who filter key entries same?)
      (check-procedure who same?)
      (filter who (lambda (entry) (not (same? key (key-of who entry)))) entries))

    (define alist-delete
      (case-lambda
        ((key entries) (delete-entries 'alist-delete filter-as key entries equal?))
        ((key entries same?) (delete-entries 'alist-delete filter-as key entries same?))))

    (define alist-delete!
      (case-lambda
        ((key entries) (delete-entries 'alist-delete! filter-as! key entries equal?))
        ((key entries same?) (delete-entries 'alist-delete! filter-as! key entries same?))))))
