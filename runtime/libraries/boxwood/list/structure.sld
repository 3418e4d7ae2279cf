;; SRFI 1: making lists, telling their kinds, taking them apart and joining them.
(define-library (boxwood list structure)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood list walk))
  (export circular-list cons* iota list-tabulate xcons
          circular-list? dotted-list? list= not-pair? null-list? proper-list?
          first second third fourth fifth sixth seventh eighth ninth tenth car+cdr
          drop drop-right drop-right! last last-pair split-at split-at! take take! take-right
          append! append-reverse append-reverse! concatenate concatenate! length+ reverse!
          unzip1 unzip2 unzip3 unzip4 unzip5 zip)
  (declare (mutates pair) drop-right! split-at! take! append! append-reverse! concatenate! reverse!)
  (begin
    (define (xcons rest item) (cons item rest))

    (define cons*
      (case-lambda
        ((tail) tail)
        ((a tail) (cons a tail))
        ((a b tail) (cons a (cons b tail)))
        ((a b c tail) (cons a (cons b (cons c tail))))
        ((item . more)
         (let loop ((item item) (more more))
           (if (null? more) item (cons item (loop (car more) (cdr more))))))))

    (define (tabulate-as who count item-at)
      (check-count who count)
      (let loop ((index (- count 1)) (items '()))
        (if (< index 0) items (loop (- index 1) (cons (item-at index) items)))))

    (define (list-tabulate count item-at)
      (check-procedure 'list-tabulate item-at)
      (tabulate-as 'list-tabulate count item-at))

    (define (circular-list . items)
      (unless (null? items) (set-cdr! (last-pair items) items))
      items)

    (define iota
      (case-lambda
        ((count) (tabulate-as 'iota count (lambda (index) index)))
        ((count start) (progression count start 1))
        ((count start step) (progression count start step))))

    ;; Multiplying keeps rounding errors from adding up.
    (define (progression count start step)
      (check-number 'iota start)
      (check-number 'iota step)
      (tabulate-as 'iota count (lambda (index) (if (= index 0) start (+ start (* index step))))))

    ;; What follows the last pair, or a pair if there is no last one.
    (define (terminator items)
      (let loop ((slow items) (fast items))
        (cond ((not (pair? fast)) fast)
              ((not (pair? (cdr fast))) (cdr fast))
              ((eq? (cddr fast) (cdr slow)) slow)
              (else (loop (cdr slow) (cddr fast))))))

    (define (proper-list? object) (list? object))
    (define (circular-list? object) (pair? (terminator object)))

    (define (dotted-list? object)
      (let ((end (terminator object)))
        (not (or (pair? end) (null? end)))))

    (define (length+ items)
      (let ((end (terminator items)))
        (if-pair ('length+ end items) #f (length items))))

    (define (null-list? items) (if-pair ('null-list? items items) #f #t))
    (define (not-pair? object) (not (pair? object)))

    (define list=
      (higher-order-lambda 'list=
        ((same? lefts rights) (same-items? same? lefts rights))
        ((same? . lists)
         (or (null? lists)
             (let loop ((lefts (car lists)) (rest (cdr lists)))
               (or (null? rest)
                   (and (same-items? same? lefts (car rest)) (loop (car rest) (cdr rest)))))))))

    (define (same-items? same? lefts rights)
      (let loop ((left lefts) (right rights))
        (if-pairs ('list= left lefts right rights)
                  (and (same? (car left) (car right)) (loop (cdr left) (cdr right)))
                  (eq? left right))))

    (define (too-short who count items)
      (%wrong-argument who
                       (string-append "a list of at least "
                                      (number->string count)
                                      (if (= count 1) " element" " elements"))
                       items))

    (define (item-as who items index)
      (let loop ((rest items) (left index))
        (cond ((not (pair? rest)) (too-short who (+ index 1) items))
              ((= left 0) (car rest))
              (else (loop (cdr rest) (- left 1))))))

    ;; Programs use the first three as they do `car`, so these have no loop.
    (define (first items) (if (pair? items) (car items) (too-short 'first 1 items)))

    (define (second items)
      (if (and (pair? items) (pair? (cdr items))) (car (cdr items)) (too-short 'second 2 items)))

    (define (third items)
      (let ((rest (and (pair? items) (cdr items))))
        (if (and (pair? rest) (pair? (cdr rest))) (car (cdr rest)) (too-short 'third 3 items))))

    (define (fourth items) (item-as 'fourth items 3))
    (define (fifth items) (item-as 'fifth items 4))
    (define (sixth items) (item-as 'sixth items 5))
    (define (seventh items) (item-as 'seventh items 6))
    (define (eighth items) (item-as 'eighth items 7))
    (define (ninth items) (item-as 'ninth items 8))
    (define (tenth items) (item-as 'tenth items 9))

    (define (car+cdr pair)
      (if (pair? pair) (values (car pair) (cdr pair)) (%wrong-argument 'car+cdr "a pair" pair)))

    (define (take-as who items count)
      (check-count who count)
      (let loop ((rest items) (left count))
        (cond ((= left 0) '())
              ((pair? rest) (cons (car rest) (loop (cdr rest) (- left 1))))
              (else (too-short who count items)))))

    (define (drop-as who items count)
      (check-count who count)
      (let loop ((rest items) (left count))
        (cond ((= left 0) rest)
              ((pair? rest) (loop (cdr rest) (- left 1)))
              (else (too-short who count items)))))

    (define (take-as! who items count)
      (drop-as who items count)
      (cond ((= count 0) '())
            (else (set-cdr! (list-tail items (- count 1)) '()) items)))

    (define (take items count) (take-as 'take items count))
    (define (take! items count) (take-as! 'take! items count))
    (define (drop items count) (drop-as 'drop items count))
    (define (split-at items count) (values (take-as 'split-at items count) (list-tail items count)))

    (define (split-at! items count)
      (let ((tail (drop-as 'split-at! items count)))
        (values (take-as! 'split-at! items count) tail)))

    ;; How many pairs come before the last `count`.
    (define (count-before-last who items count)
      (let ((ahead (drop-as who items count)))
        (when (circular-list? ahead) (%wrong-argument who "a list that is not circular" items))
        (do ((rest ahead (cdr rest))
             (before 0 (+ before 1)))
            ((not (pair? rest)) before))))

    (define (take-right items count) (list-tail items (count-before-last 'take-right items count)))
    (define (drop-right items count) (take items (count-before-last 'drop-right items count)))
    (define (drop-right! items count) (take! items (count-before-last 'drop-right! items count)))

    (define (last-pair items) (last-pair-as 'last-pair items))
    (define (last items) (car (last-pair-as 'last items)))

    (define append!
      (case-lambda
        ((front back) (append-as! 'append! front back))
        (lists (concatenate-as! 'append! lists))))

    (define (concatenate lists) (concatenate-as 'concatenate lists))
    (define (concatenate! lists) (concatenate-as! 'concatenate! lists))
    (define (reverse! items) (append-reverse-as! 'reverse! items '()))
    (define (append-reverse front back) (append-reverse-as 'append-reverse front back))
    (define (append-reverse! front back) (append-reverse-as! 'append-reverse! front back))

    (define zip
      (case-lambda
        ((lefts rights)
         (let loop ((left lefts) (right rights))
           (if-pairs ('zip left lefts right rights)
                     (cons (list (car left) (car right)) (loop (cdr left) (cdr right)))
                     '())))
        ((items . more) (rows-of 'zip (cons items more)))))

    (define (unzip who rows count)
      (apply values
             (list-tabulate count (lambda (index) (map-as who (lambda (row) (item-as who row index)) rows)))))

    (define (unzip1 rows) (unzip 'unzip1 rows 1))
    (define (unzip2 rows) (unzip 'unzip2 rows 2))
    (define (unzip3 rows) (unzip 'unzip3 rows 3))
    (define (unzip4 rows) (unzip 'unzip4 rows 4))
    (define (unzip5 rows) (unzip 'unzip5 rows 5))))
