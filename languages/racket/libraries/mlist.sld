;; compatibility/mlist. As in Racket, a bad list is refused by `mcar` or `mcdr`.
(define-library (boxwood racket mlist)
  (import-on-use (boxwood internal) (only (boxwood racket pairs) map))
  (export list->mlist mappend mappend! massoc massq massv mfor-each mlength mlist mlist->list mlist-ref
          mlist-tail mlist? mlistof mmap mmember mmemq mmemv mreverse mreverse!)
  (declare (mutates mutable-pair) mappend! mreverse!)
  (begin
    (define (list->mlist items) (if (null? items) '() (mcons (car items) (list->mlist (cdr items)))))
    (define (mlist->list cells) (if (null? cells) '() (cons (mcar cells) (mlist->list (mcdr cells)))))
    (define (mlist . items) (list->mlist items))

    (define (mlist? object)
      (let race ((slow object) (fast object))
        (cond ((not (mpair? fast)) (null? fast))
              ((not (mpair? (mcdr fast))) (null? (mcdr fast)))
              (else (let ((slow (mcdr slow)) (fast (mcdr (mcdr fast))))
                      (and (not (eq? slow fast)) (race slow fast)))))))

    (define (mlistof test)
      (lambda (object) (and (mlist? object) (not (find-cell (lambda (item) (not (test item))) object)))))

    (define (mlength cells) (do ((rest cells (mcdr rest)) (count 0 (+ count 1))) ((null? rest) count)))
    (define (mlist-tail cells count) (if (zero? count) cells (mlist-tail (mcdr cells) (- count 1))))
    (define (mlist-ref cells index) (mcar (mlist-tail cells index)))

    (define mmap
      (case-lambda
        ((procedure cells)
         (let loop ((rest cells))
           (if (null? rest) '() (let ((result (procedure (mcar rest)))) (mcons result (loop (mcdr rest)))))))
        ((procedure . lists) (list->mlist (apply map procedure (map mlist->list lists))))))

    (define mfor-each
      (case-lambda
        ((visit cells) (do ((rest cells (mcdr rest))) ((null? rest)) (visit (mcar rest))))
        ((visit . lists) (apply mmap visit lists) (if #f #f))))

    (define (append-all join lists)
      (cond ((null? lists) '())
            ((null? (cdr lists)) (car lists))
            (else (join (car lists) (append-all join (cdr lists))))))

    (define mappend
      (case-lambda
        ((front back) (if (null? front) back (mcons (mcar front) (mappend (mcdr front) back))))
        (lists (append-all mappend lists))))

    (define mappend!
      (case-lambda
        ((front back)
         (if (null? front)
             back
             (let skip ((cell front))
               (if (null? (mcdr cell)) (begin (set-mcdr! cell back) front) (skip (mcdr cell))))))
        (lists (append-all mappend! lists))))

    (define (mreverse cells)
      (do ((rest cells (mcdr rest)) (done '() (mcons (mcar rest) done))) ((null? rest) done)))

    (define (mreverse! cells)
      (let turn ((rest cells) (done '()))
        (if (null? rest)
            done
            (let ((next (mcdr rest)))
              (set-mcdr! rest done)
              (turn next rest)))))

    (define (find-cell found? cells)
      (let search ((rest cells))
        (cond ((null? rest) #f) ((found? (mcar rest)) rest) (else (search (mcdr rest))))))

    (define (mmember key cells) (find-cell (lambda (item) (equal? key item)) cells))
    (define (mmemv key cells) (find-cell (lambda (item) (eqv? key item)) cells))
    (define (mmemq key cells) (find-cell (lambda (item) (eq? key item)) cells))

    (define (find-entry same? key entries)
      (let ((cell (find-cell (lambda (entry) (same? key (mcar entry))) entries)))
        (and cell (mcar cell))))

    (define (massoc key entries) (find-entry equal? key entries))
    (define (massv key entries) (find-entry eqv? key entries))
    (define (massq key entries) (find-entry eq? key entries))))
