;; SRFI 1: folding, unfolding and mapping. Those that pass pairs go through the rows of several lists.
(define-library (boxwood list fold)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood list walk) (boxwood walks))
  (export append-map append-map! count filter-map fold fold-right map! map-in-order pair-fold pair-fold-right
          pair-for-each reduce reduce-right unfold unfold-right)
  (declare (mutates pair) append-map! map!)
  (begin
    (define (on-row procedure) (lambda (row) (apply procedure row)))
    (define (on-row-and-seed combine) (lambda (row seed) (apply combine (append row (list seed)))))

    (define fold
      (list-walker 'fold (combine seed) (check-walk 'fold combine) (call last? next) ((seed seed))
        (let ((seed (call combine seed))) (next seed))
        seed))

    (define fold-right
      (list-walker 'fold-right (combine seed) (check-walk 'fold-right combine) (call last? next) ()
        (call combine (next))
        seed))

    ;; `combine` may change the cdr of the pair that it is given.
    (define (pair-fold-as who combine seed items)
      (walk-list who loop ((rest items) (seed seed))
        (let ((next (cdr rest))) (loop next (combine rest seed)))
        seed))

    (define pair-fold
      (higher-order-lambda 'pair-fold
        ((combine seed items) (pair-fold-as 'pair-fold combine seed items))
        ((combine seed items . more)
         (fold (on-row-and-seed combine) seed (tail-rows-of 'pair-fold (cons items more))))))

    (define pair-fold-right
      (higher-order-lambda 'pair-fold-right
        ((combine seed items)
         (let loop ((rest items))
           (if-pair ('pair-fold-right rest items) (combine rest (loop (cdr rest))) seed)))
        ((combine seed items . more)
         (fold-right (on-row-and-seed combine) seed (tail-rows-of 'pair-fold-right (cons items more))))))

    (define pair-for-each
      (higher-order-lambda 'pair-for-each
        ((procedure items)
         (pair-fold-as 'pair-for-each (lambda (pair seed) (procedure pair) seed) (if #f #f) items))
        ((procedure items . more)
         (for-each (on-row procedure) (tail-rows-of 'pair-for-each (cons items more))))))

    (define (reduce combine identity items)
      (check-procedure 'reduce combine)
      (if-pair ('reduce items items) (fold-as 'reduce combine (car items) (cdr items)) identity))

    (define (reduce-right combine identity items)
      (check-procedure 'reduce-right combine)
      (walk-list 'reduce-right loop ((rest items))
        (let ((item (car rest)))
          (if (null? (cdr rest)) item (combine item (loop (cdr rest)))))
        identity))

    (define (check-unfolding who stop? item-of next)
      (check-procedure who stop?)
      (check-procedure who item-of)
      (check-procedure who next))

    (define (unfold-with-tail stop? item-of next seed tail-of)
      (check-unfolding 'unfold stop? item-of next)
      (check-procedure 'unfold tail-of)
      (let loop ((seed seed))
        (if (stop? seed) (tail-of seed) (cons (item-of seed) (loop (next seed))))))

    (define unfold
      (case-lambda
        ((stop? item-of next seed) (unfold-with-tail stop? item-of next seed (lambda (seed) '())))
        ((stop? item-of next seed tail-of) (unfold-with-tail stop? item-of next seed tail-of))))

    (define (unfold-onto stop? item-of next seed tail)
      (check-unfolding 'unfold-right stop? item-of next)
      (let loop ((seed seed) (items tail))
        (if (stop? seed)
            items
            (let ((item (item-of seed))) (loop (next seed) (cons item items))))))

    (define unfold-right
      (case-lambda
        ((stop? item-of next seed) (unfold-onto stop? item-of next seed '()))
        ((stop? item-of next seed tail) (unfold-onto stop? item-of next seed tail))))

    (define count
      (list-walker 'count (counts?) (check-walk 'count counts?) (call last? next) ((total 0))
        (let ((total (if (call counts?) (+ total 1) total))) (next total))
        total))

    (define map-in-order
      (list-walker 'map-in-order (procedure) (check-walk 'map-in-order procedure) (call last? next) ()
        (let ((result (call procedure))) (cons result (next)))
        '()))

    (define map!
      (higher-order-lambda 'map!
        ((procedure items)
         (pair-fold-as 'map! (lambda (pair items) (set-car! pair (procedure (car pair))) items) items items))
        ((procedure items . more)
         (let ((rows (tail-rows-of 'map! (cons items more))))
           (for-each (lambda (pairs) (set-car! (car pairs) (apply procedure (map car pairs)))) rows)
           (let ((unmapped (list-tail items (length rows))))
             (if (null? unmapped) items (map caar rows)))))))

    (define-syntax appending
      (syntax-rules ()
        ((_ who append-as)
         (list-walker who (procedure) (check-walk who procedure) (call last? next) ()
           (let ((part (call procedure))) (if (last?) part (append-as who part (next))))
           '()))))

    (define append-map (appending 'append-map append-as))
    (define append-map! (appending 'append-map! append-as!))

    (define filter-map
      (list-walker 'filter-map (procedure) (check-walk 'filter-map procedure) (call last? next) ()
        (let ((result (call procedure))) (if result (cons result (next)) (next)))
        '()))))
