;; The loops that the parts of SRFI 1 share. Each blames the procedure `who` for a wrong argument.
;;
;; They are small enough to be inlined with the procedure that they are given. Only those whose names end
;; in ! change a pair, so a continuation may return into the others twice.
(define-library (boxwood list walk)
  (import-on-use (boxwood internal) (scheme base) (boxwood walks))
  (export append-as append-as! append-reverse-as append-reverse-as! concatenate-as concatenate-as!
          filter-as filter-as! find-tail-as fold-as fold-right-as if-pair if-pairs last-pair-as map-as
          partition-as partition-as! rows-of tail-rows-of)
  (begin
    ;; `rest` is a tail of `items`.
    (define-syntax if-pair
      (syntax-rules ()
        ((_ (who rest items) more done)
         (cond ((pair? rest) more)
               ((null? rest) done)
               (else (%wrong-argument who "a list" items))))))

    (define-syntax if-pairs
      (syntax-rules ()
        ((_ (who left lefts right rights) more done)
         (if (and (pair? left) (pair? right))
             more
             (begin (check-tails who left lefts right rights) done)))))

    (define (check-tails who left lefts right rights)
      (if-pair (who left lefts) #t #t)
      (if-pair (who right rights) #t #t))

    (define (all-pairs? who rests lists)
      (or (null? rests)
          (let ((others? (all-pairs? who (cdr rests) (cdr lists))))
            (if-pair (who (car rests) (car lists)) others? #f))))

    ;; The lists themselves, then their cdrs, and so on until one of them ends.
    (define (tail-rows-of who lists)
      (let loop ((rests lists))
        (if (all-pairs? who rests lists) (cons rests (loop (map cdr rests))) '())))

    (define (rows-of who lists)
      (map (lambda (rests) (map car rests)) (tail-rows-of who lists)))

    (define (fold-as who combine seed items)
      (walk-list who loop ((rest items) (seed seed))
        (let ((seed (combine (car rest) seed))) (loop (cdr rest) seed))
        seed))

    (define (fold-right-as who combine seed items)
      (walk-list who loop ((rest items)) (combine (car rest) (loop (cdr rest))) seed))

    (define (map-as who procedure items)
      (walk-list who loop ((rest items)) (cons (procedure (car rest)) (loop (cdr rest))) '()))

    (define (find-tail-as who found? items)
      (walk-list who loop ((rest items)) (if (found? (car rest)) rest (loop (cdr rest))) #f))

    (define (filter-as who keep? items)
      (walk-list who loop ((rest items))
        (let ((item (car rest)))
          (if (keep? item) (cons item (loop (cdr rest))) (loop (cdr rest))))
        '()))

    (define (filter-as! who keep? items)
      (let ((anchor (cons #f items)))
        (walk-list who loop ((rest items) (kept anchor))
          (if (keep? (car rest))
              (loop (cdr rest) rest)
              (begin (set-cdr! kept (cdr rest)) (loop (cdr rest) kept)))
          (cdr anchor))))

    (define (partition-as who in? items)
      (walk-list who loop ((rest items) (in '()) (out '()))
        (let ((item (car rest)))
          (if (in? item) (loop (cdr rest) (cons item in) out) (loop (cdr rest) in (cons item out))))
        (values (reverse in) (reverse out))))

    (define (partition-as! who in? items)
      (let ((in (list #f)) (out (list #f)))
        (let loop ((rest items) (last-in in) (last-out out))
          (if-pair (who rest items)
                   (if (in? (car rest))
                       (begin (set-cdr! last-in rest) (loop (cdr rest) rest last-out))
                       (begin (set-cdr! last-out rest) (loop (cdr rest) last-in rest)))
                   (begin (set-cdr! last-in '())
                          (set-cdr! last-out '())
                          (values (cdr in) (cdr out)))))))

    (define (last-pair-as who items)
      (unless (pair? items) (%wrong-argument who "a pair" items))
      (let loop ((rest items))
        (if (pair? (cdr rest)) (loop (cdr rest)) rest)))

    (define (append-as who front back) (fold-right-as who cons back front))

    (define (append-as! who front back)
      (if-pair (who front front)
               (let ((end (last-pair-as who front)))
                 (unless (null? (cdr end)) (%wrong-argument who "a list" front))
                 (set-cdr! end back)
                 front)
               back))

    (define (append-reverse-as who front back) (fold-as who cons back front))

    (define (append-reverse-as! who front back)
      (let loop ((rest front) (result back))
        (if-pair (who rest rest)
                 (let ((next (cdr rest)))
                   (set-cdr! rest result)
                   (loop next rest))
                 result)))

    ;; The last of `lists` may be anything.
    (define (join-lists who join lists)
      (let loop ((rest lists))
        (if-pair (who rest lists)
                 (if (null? (cdr rest)) (car rest) (join who (car rest) (loop (cdr rest))))
                 '())))

    (define (concatenate-as who lists) (join-lists who append-as lists))
    (define (concatenate-as! who lists) (join-lists who append-as! lists))))
