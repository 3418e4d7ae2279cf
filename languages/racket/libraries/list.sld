;; racket/list
(define-library (boxwood racket list)
  (import-on-use (boxwood internal) (boxwood walks)
                 (prefix (only (boxwood internal) make-list) core:)
                 (boxwood racket arguments) (boxwood racket pairs) (boxwood table)
                 (only (boxwood racket atoms) random)
                 (only (boxwood racket exceptions) raise-arguments-error raise-result-error)
                 (only (boxwood racket sequences) range-bound))
  (export add-between append* append-map argmax argmin cartesian-product check-duplicates combinations cons?
          count drop drop-right dropf eighth empty empty? fifth filter-map filter-not first flatten fourth
          group-by inclusive-range index-of index-where indexes-of last last-pair list-prefix? list-set
          list-update make-list ninth partition permutations range remf remf* remove-duplicates rest second
          seventh shuffle sixth split-at split-at-right splitf-at take take-right takef tenth third)
  (begin
    (define empty '())
    (define (empty? object) (null? object))
    (define (cons? object) (pair? object))
    (define (make-list count item) (core:make-list count item))

    ;; Looks no further than the second pair, so that a walk by `rest` stays linear.
    (define-syntax check-filled
      (syntax-rules ()
        ((_ who items)
         (check who (and (pair? items) (or (pair? (cdr items)) (null? (cdr items))))
                "(and/c list? (not/c empty?))" items))))

    (define (first items) (check-filled 'first items) (car items))
    (define (rest items) (check-filled 'rest items) (cdr items))

    (define (nth who items index)
      (let skip ((tail items) (index index))
        (cond ((not (pair? tail))
               (check-list who items)
               (raise-arguments-error who "list contains too few elements" "list" items))
              ((zero? index) (car tail))
              (else (skip (cdr tail) (- index 1))))))

    (define (second items) (nth 'second items 1))
    (define (third items) (nth 'third items 2))
    (define (fourth items) (nth 'fourth items 3))
    (define (fifth items) (nth 'fifth items 4))
    (define (sixth items) (nth 'sixth items 5))
    (define (seventh items) (nth 'seventh items 6))
    (define (eighth items) (nth 'eighth items 7))
    (define (ninth items) (nth 'ninth items 8))
    (define (tenth items) (nth 'tenth items 9))

    (define (last-pair items)
      (check 'last-pair (pair? items) "a pair" items)
      (let skip ((tail items)) (if (pair? (cdr tail)) (skip (cdr tail)) tail)))

    (define (last items)
      (check 'last (and (pair? items) (list? items)) "(and/c list? (not/c empty?))" items)
      (car (last-pair items)))

    ;;; Parts

    (define (split who items count)
      (check-natural who count)
      (let skip ((tail items) (left count) (front '()))
        (cond ((zero? left) (values (reverse front) tail))
              ((pair? tail) (skip (cdr tail) (- left 1) (cons (car tail) front)))
              (else (too-short who items count)))))

    (define (too-short who items count)
      (%wrong-argument who (string-append "a list with at least " (number->string count) " elements") items))

    (define (split-right who items count)
      (check-list who items)
      (check-natural who count)
      (if (> count (length items)) (too-short who items count) (split who items (- (length items) count))))

    (define-syntax front-of (syntax-rules () ((_ both) (let-values (((front back) both)) front))))
    (define-syntax back-of (syntax-rules () ((_ both) (let-values (((front back) both)) back))))

    (define (split-at items count) (split 'split-at items count))
    (define (take items count) (front-of (split 'take items count)))
    (define (drop items count) (back-of (split 'drop items count)))
    (define (split-at-right items count) (split-right 'split-at-right items count))
    (define (take-right items count) (back-of (split-right 'take-right items count)))
    (define (drop-right items count) (front-of (split-right 'drop-right items count)))

    (define (splitf-at items keep?)
      (let skip ((tail items) (front '()))
        (if (and (pair? tail) (keep? (car tail)))
            (skip (cdr tail) (cons (car tail) front))
            (values (reverse front) tail))))

    (define (takef items keep?) (front-of (splitf-at items keep?)))
    (define (dropf items skip?) (if (and (pair? items) (skip? (car items))) (dropf (cdr items) skip?) items))

    (define (list-update items index change)
      (list-ref items index)
      (let-values (((front back) (split 'list-update items index)))
        (append front (cons (change (car back)) (cdr back)))))

    (define (list-set items index item) (list-update items index (lambda (old) item)))

    (define (list-prefix? prefix items)
      (or (null? prefix)
          (and (pair? items) (equal? (car prefix) (car items)) (list-prefix? (cdr prefix) (cdr items)))))

    ;;; Searching and filtering

    (define (index-where items found?)
      (check-list 'index-where items)
      (let search ((tail items) (index 0))
        (and (pair? tail) (if (found? (car tail)) index (search (cdr tail) (+ index 1))))))

    (define index-of
      (optional index-of (items wanted) ((same? equal?))
        (index-where items (lambda (item) (same? item wanted)))))

    (define indexes-of
      (optional indexes-of (items wanted) ((same? equal?))
        (filter-map (lambda (item index) (and (same? item wanted) index)) items (range (length items)))))

    (define count
      (list-walker 'count (test) (check-lists 'count test) (call last? next) ((total 0))
        (next (if (call test) (+ total 1) total))
        total))

    (define filter-map
      (list-walker 'filter-map (procedure) (check-lists 'filter-map procedure) (call last? next) ()
        (let ((result (call procedure))) (if result (cons result (next)) (next)))
        '()))

    (define (filter-not drop? items) (filter (lambda (item) (not (drop? item))) items))
    (define (remf drop? items) (remove #f items (lambda (ignored item) (drop? item))))
    (define (remf* drop? items) (filter-not drop? items))

    (define (partition test items)
      (check-list 'partition items)
      (let sort ((tail items) (passed '()) (failed '()))
        (cond ((null? tail) (values (reverse passed) (reverse failed)))
              ((test (car tail)) (sort (cdr tail) (cons (car tail) passed) failed))
              (else (sort (cdr tail) passed (cons (car tail) failed))))))

    (define (score-of who measure item)
      (let ((score (measure item)))
        (unless (real? score) (raise-result-error who "real?" score))
        score))

    (define (best who better? measure items)
      (check who (and (pair? items) (list? items)) "(and/c list? (not/c empty?))" items)
      (let search ((tail (cdr items)) (found (car items)) (record (score-of who measure (car items))))
        (if (null? tail)
            found
            (let ((score (score-of who measure (car tail))))
              (if (better? score record)
                  (search (cdr tail) (car tail) score)
                  (search (cdr tail) found record))))))

    (define (argmin measure items) (best 'argmin < measure items))
    (define (argmax measure items) (best 'argmax > measure items))

    ;; A procedure that gives one box, at first holding #f, for all the keys that are the same.
    (define (make-registry same?)
      (let ((table (make-table same? (lambda (key) 0) #f)))
        (lambda (key)
          (or (table-ref table key #f)
              (let ((fresh (box #f))) (table-set! table key fresh) fresh)))))

    (define (make-repeat-test same? key)
      (let ((register (make-registry same?)))
        (lambda (item)
          (let* ((seen (register (key item))) (is-repeat (unbox seen)))
            (set-box! seen #t)
            is-repeat))))

    (define remove-duplicates
      (keyword-lambda remove-duplicates ((key |#:key| values))
        (optional remove-duplicates (items) ((same? equal?))
          (check-list 'remove-duplicates items)
          (filter-not (make-repeat-test same? key) items))))

    (define check-duplicates
      (keyword-lambda check-duplicates ((key |#:key| values) (default |#:default| #f))
        (optional check-duplicates (items) ((same? equal?))
          (cond ((memf (make-repeat-test same? key) items) => car)
                ((procedure? default) (default))
                (else default)))))

    (define group-by
      (optional group-by (key items) ((same? equal?))
        (let ((register (make-registry same?)) (groups '()))
          (for-each (lambda (item)
                      (let ((group (register (key item))))
                        (unless (unbox group) (set! groups (cons group groups)))
                        (set-box! group (cons item (or (unbox group) '())))))
                    items)
          (map (lambda (group) (reverse (unbox group))) (reverse groups)))))

    ;;; Making

    (define (numbers start step continues?)
      (do ((next (range-bound start) (+ next step))
           (items '() (cons next items)))
          ((not (continues? next)) (reverse items))))

    (define range
      (case-lambda
        ((end) (range 0 end 1))
        ((start end) (range start end 1))
        ((start end step)
         (range-bound end)
         (numbers start step
                  (if (< (range-bound step) 0) (lambda (next) (> next end)) (lambda (next) (< next end)))))))

    (define inclusive-range
      (optional inclusive-range (start end) ((step 1))
        (numbers start step (lambda (next) (if (< step 0) (>= next end) (<= next end))))))

    (define (concatenate lists) (if (null? lists) '() (apply append lists)))
    (define (append* first . more) (concatenate (apply list* first more)))
    (define (append-map procedure . lists) (concatenate (apply map procedure lists)))

    (define (flatten tree)
      (let gather ((tree tree) (after '()))
        (cond ((null? tree) after)
              ((pair? tree) (gather (car tree) (gather (cdr tree) after)))
              (else (cons tree after)))))

    (define (add-between items separator)
      (check-list 'add-between items)
      (if (null? items) '() (cdr (foldr (lambda (item after) (list* separator item after)) '() items))))

    (define (shuffle items)
      (let ((cards (list->vector items)))
        (do ((index 0 (+ index 1)))
            ((= index (vector-length cards)) (vector->list cards))
          (let* ((other (random (+ index 1))) (held (vector-ref cards other)))
            (vector-set! cards other (vector-ref cards index))
            (vector-set! cards index held)))))

    (define (cartesian-product . lists)
      (foldr (lambda (items tails)
               (append-map (lambda (item) (map (lambda (tail) (cons item tail)) tails)) items))
             '(())
             lists))

    (define combinations
      (case-lambda
        ((items)
         (foldl (lambda (item found) (append found (map (lambda (some) (append some (list item))) found)))
                '(()) items))
        ((items size)
         (cond ((zero? size) '(()))
               ((null? items) '())
               (else
                (append (map (lambda (some) (cons (car items) some)) (combinations (cdr items) (- size 1)))
                        (combinations (cdr items) size)))))))

    ;; The last item changes most slowly, starting from the last of `items`.
    (define (permutations items)
      (if (null? items)
          '(())
          (append-map (lambda (index)
                        (let-values (((front back) (split-at items index)))
                          (map (lambda (some) (append some (list (car back))))
                               (permutations (append front (cdr back))))))
                      (reverse (range (length items))))))))
