;; Advanced Student's lists. Every pair starts a list, so one look tells whether a value is one.
(define-library (boxwood student lists)
  (import-on-use (prefix (only (boxwood internal) append cons memq) r7rs:)
                 (boxwood internal) (boxwood student support) (boxwood student arguments))
  (export append cons eighth fifth first fourth list* member member? memq memq? range remove remove-all
          rest second seventh sixth third)
  (begin
    (define-syntax starts-list? (syntax-rules () ((_ object) (if (pair? object) #t (null? object)))))

    (define (refuse-second who item items)
      (error who "second argument must be a list, but received " (shown item) " and " (shown items)))

    (define (cons item items)
      (if (starts-list? items) (r7rs:cons item items) (refuse-second 'cons item items)))

    (define (first items)
      (if (pair? items) (car items) (error 'first "expects a non-empty list; given: " (shown items))))

    (define (rest items)
      (if (pair? items) (cdr items) (error 'rest "expects a non-empty list; given: " (shown items))))

    (define (item-at who position items)
      (let loop ((tail items) (left position))
        (cond ((not (pair? tail))
               (error who "expects a list with " position " or more items; given: " (shown items)))
              ((= left 1) (car tail))
              (else (loop (cdr tail) (- left 1))))))

    (define (second items) (item-at 'second 2 items))
    (define (third items) (item-at 'third 3 items))
    (define (fourth items) (item-at 'fourth 4 items))
    (define (fifth items) (item-at 'fifth 5 items))
    (define (sixth items) (item-at 'sixth 6 items))
    (define (seventh items) (item-at 'seventh 7 items))
    (define (eighth items) (item-at 'eighth 8 items))

    (define (checked-last who items)
      (if (starts-list? items) items (error who "last argument must be a list, but received " (shown items))))

    (define append
      (case-lambda
        ((front back) (r7rs:append front (checked-last 'append back)))
        (() '())
        (lists (checked-last 'append (car (reverse lists))) (apply r7rs:append lists))))

    (define (list* item . more)
      (let loop ((item item) (more more))
        (if (null? more) (checked-last 'list* item) (r7rs:cons item (loop (car more) (cdr more))))))

    (define-syntax found?
      (syntax-rules ()
        ((_ who search item items)
         (if (starts-list? items) (pair? (search item items)) (refuse-second who item items)))))

    (define (member item items) (found? 'member %member item items))
    (define (member? item items) (found? 'member? %member item items))
    (define (memq item items) (found? 'memq r7rs:memq item items))
    (define (memq? item items) (found? 'memq? r7rs:memq item items))

    (define (without who all? item items)
      (unless (list? items) (refuse-second who item items))
      (let loop ((tail items))
        (cond ((null? tail) '())
              ((equal? item (car tail)) (if all? (loop (cdr tail)) (cdr tail)))
              (else (r7rs:cons (car tail) (loop (cdr tail)))))))

    (define (remove item items) (without 'remove #f item items))
    (define (remove-all item items) (without 'remove-all #t item items))

    (define (range start end step)
      (check 'range real? "a real" start)
      (check 'range real? "a real" end)
      (check 'range real? "a real" step)
      (when (zero? step) (error 'range "expected a step that is not zero, but received " step))
      (do ((next start (+ next step)) (items '() (r7rs:cons next items)))
          ((not (if (> step 0) (< next end) (> next end))) (reverse items))))))
