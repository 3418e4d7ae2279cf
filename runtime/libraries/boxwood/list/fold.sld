;; SRFI 1: folding, unfolding and mapping. A call with more lists than a clause names goes through their rows.
(define-library (boxwood list fold)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood list walk))
  (export append-map append-map! count filter-map fold fold-right map! map-in-order pair-fold pair-fold-right
          pair-for-each reduce reduce-right unfold unfold-right)
  (declare (mutates pair) append-map! map!)
  (begin
    (define (on-row procedure) (lambda (row) (apply procedure row)))
    (define (on-row-and-seed combine) (lambda (row seed) (apply combine (append row (list seed)))))

    (define fold
      (higher-order-lambda 'fold
        ((combine seed items) (fold-as 'fold combine seed items))
        ((combine seed lefts rights)
         (let loop ((left lefts) (right rights) (seed seed))
           (if-pairs ('fold left lefts right rights)
                     (let ((seed (combine (car left) (car right) seed))) (loop (cdr left) (cdr right) seed))
                     seed)))
        ((combine seed items . more)
         (fold-as 'fold (on-row-and-seed combine) seed (rows-of 'fold (cons items more))))))

    (define fold-right
      (higher-order-lambda 'fold-right
        ((combine seed items) (fold-right-as 'fold-right combine seed items))
        ((combine seed lefts rights)
         (let loop ((left lefts) (right rights))
           (if-pairs ('fold-right left lefts right rights)
                     (combine (car left) (car right) (loop (cdr left) (cdr right)))
                     seed)))
        ((combine seed items . more)
         (fold-right-as 'fold-right (on-row-and-seed combine) seed (rows-of 'fold-right (cons items more))))))

    ;; `combine` may change the cdr of the pair that it is given.
    (define (pair-fold-as who combine seed items)
      (let loop ((rest items) (seed seed))
        (if-pair (who rest items)
                 (let ((next (cdr rest))) (loop next (combine rest seed)))
                 seed)))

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
      (let loop ((rest items))
        (if-pair ('reduce-right rest items)
                 (if (null? (cdr rest)) (car rest) (combine (car rest) (loop (cdr rest))))
                 identity)))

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
      (higher-order-lambda 'count
        ((counts? items) (fold-as 'count (lambda (item total) (if (counts? item) (+ total 1) total)) 0 items))
        ((counts? lefts rights)
         (let loop ((left lefts) (right rights) (total 0))
           (if-pairs ('count left lefts right rights)
                     (let ((total (if (counts? (car left) (car right)) (+ total 1) total)))
                       (loop (cdr left) (cdr right) total))
                     total)))
        ((counts? items . more) (count (on-row counts?) (rows-of 'count (cons items more))))))

    (define (map-rows who procedure lists) (map (on-row procedure) (rows-of who lists)))

    (define map-in-order
      (higher-order-lambda 'map-in-order
        ((procedure items) (map-as 'map-in-order procedure items))
        ((procedure items . more) (map-rows 'map-in-order procedure (cons items more)))))

    (define map!
      (higher-order-lambda 'map!
        ((procedure items)
         (pair-fold-as 'map! (lambda (pair items) (set-car! pair (procedure (car pair))) items) items items))
        ((procedure items . more)
         (let ((rows (tail-rows-of 'map! (cons items more))))
           (for-each (lambda (pairs) (set-car! (car pairs) (apply procedure (map car pairs)))) rows)
           (let ((unmapped (list-tail items (length rows))))
             (if (null? unmapped) items (map caar rows)))))))

    (define append-map
      (higher-order-lambda 'append-map
        ((procedure items)
         (let loop ((rest items))
           (if-pair ('append-map rest items)
                    (let ((part (procedure (car rest))))
                      (if (null? (cdr rest)) part (append-as 'append-map part (loop (cdr rest)))))
                    '())))
        ((procedure items . more)
         (concatenate-as 'append-map (map-rows 'append-map procedure (cons items more))))))

    (define append-map!
      (higher-order-lambda 'append-map!
        ((procedure items) (concatenate-as! 'append-map! (map-as 'append-map! procedure items)))
        ((procedure items . more)
         (concatenate-as! 'append-map! (map-rows 'append-map! procedure (cons items more))))))

    (define filter-map
      (higher-order-lambda 'filter-map
        ((procedure items)
         (let loop ((rest items))
           (if-pair ('filter-map rest items)
                    (let ((result (procedure (car rest))))
                      (if result (cons result (loop (cdr rest))) (loop (cdr rest))))
                    '())))
        ((procedure items . more)
         (filter-as 'filter-map values (map-rows 'filter-map procedure (cons items more))))))))
