;; The list procedures of racket/base.
(define-library (boxwood racket pairs)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood sorting)
                 (only (boxwood racket exceptions) raise-arguments-error raise-contract-error))
  (export keyed
          andmap assf assoc build-list filter findf foldl foldr for-each list* map member memf null ormap
          remove remove* remq remq* remv remv* sort)
  (begin
    (define null '())

    (define list*
      (case-lambda
        ((tail) tail)
        ((item tail) (cons item tail))
        ((item . more) (cons item (apply list* more)))))

    (define (build-list count make)
      (check-natural 'build-list count)
      (do ((index 0 (+ index 1))
           (items '() (cons (make index) items)))
          ((= index count) (reverse items))))

    ;; The clauses for one list are small enough to inline, and find a bad list only when they get there.
    (define-syntax walk
      (syntax-rules ()
        ((_ who procedure items (loop rest (state start) ...) more end)
         (begin
           (check-procedure who procedure)
           (let loop ((rest items) (state start) ...)
             (cond ((pair? rest) more)
                   ((null? rest) end)
                   (else (%wrong-argument who "a list" items))))))))

    ;; The lists of arguments, for the calls of `procedure` on several lists.
    (define (rows who procedure lists)
      (check-procedure who procedure)
      (do ((rest lists (cdr rest)))
          ((null? rest))
        (check-list who (car rest))
        (unless (= (length (car rest)) (length (car lists)))
          (if (memq who '(foldl foldr))
              (raise-contract-error (symbol->string who)
                                    ": given list does not have the same size as the first list: "
                                    (%racket-text (car rest) 3))
              (raise-arguments-error who "all lists must have same size" "first list length"
                                     (length (car lists))
                                     "other list length" (length (car rest)) "procedure" procedure))))
      (let transpose ((rests lists))
        (if (null? (car rests)) '() (cons (cars rests) (transpose (cdrs rests))))))

    (define (cars pairs) (if (null? pairs) '() (cons (caar pairs) (cars (cdr pairs)))))
    (define (cdrs pairs) (if (null? pairs) '() (cons (cdar pairs) (cdrs (cdr pairs)))))

    (define (on-rows who over procedure lists)
      (over (lambda (row) (apply procedure row)) (rows who procedure lists)))

    (define map
      (case-lambda
        ((procedure items)
         (walk 'map procedure items (loop rest)
               (let ((result (procedure (car rest)))) (cons result (loop (cdr rest))))
               '()))
        ((procedure items . more) (on-rows 'map map procedure (cons items more)))))

    (define for-each
      (case-lambda
        ((procedure items)
         (walk 'for-each procedure items (loop rest) (begin (procedure (car rest)) (loop (cdr rest)))
               (if #f #f)))
        ((procedure items . more) (on-rows 'for-each for-each procedure (cons items more)))))

    (define andmap
      (case-lambda
        ((test items)
         (walk 'andmap test items (loop rest (result #t))
               (let ((result (test (car rest)))) (and result (loop (cdr rest) result)))
               result))
        ((test items . more) (on-rows 'andmap andmap test (cons items more)))))

    (define ormap
      (case-lambda
        ((test items) (walk 'ormap test items (loop rest) (or (test (car rest)) (loop (cdr rest))) #f))
        ((test items . more) (on-rows 'ormap ormap test (cons items more)))))

    (define (fold-rows combine initial all)
      (foldl (lambda (row result) (apply combine (append row (list result)))) initial all))

    (define foldl
      (case-lambda
        ((combine initial items)
         (walk 'foldl combine items (loop rest (result initial)) (loop (cdr rest) (combine (car rest) result))
               result))
        ((combine initial items . more) (fold-rows combine initial (rows 'foldl combine (cons items more))))))

    (define foldr
      (case-lambda
        ((combine initial items)
         (walk 'foldr combine items (loop rest) (combine (car rest) (loop (cdr rest))) initial))
        ((combine initial items . more)
         (fold-rows combine initial (reverse (rows 'foldr combine (cons items more)))))))

    (define (filter keep? items)
      (walk 'filter keep? items (loop rest)
            (if (keep? (car rest)) (cons (car rest) (loop (cdr rest))) (loop (cdr rest)))
            '()))

    (define (find-tail who found? items)
      (walk who found? items (loop rest) (if (found? (car rest)) rest (loop (cdr rest))) #f))

    (define (memf found? items) (find-tail 'memf found? items))
    (define (findf found? items) (let ((tail (find-tail 'findf found? items))) (and tail (car tail))))

    (define (find-entry who found? entries)
      (check-procedure who found?)
      (let ((tail (find-tail who
                             (lambda (entry)
                               (check who (pair? entry) "a list of pairs" entries)
                               (found? (car entry)))
                             entries)))
        (and tail (car tail))))

    (define (assf found? entries) (find-entry 'assf found? entries))

    (define member
      (case-lambda
        ((key items) (%member key items))
        ((key items same?) (find-tail 'member (lambda (item) (same? key item)) items))))

    (define assoc
      (case-lambda
        ((key entries) (%assoc key entries))
        ((key entries same?) (find-entry 'assoc (lambda (other) (same? key other)) entries))))

    (define remove
      (optional remove (unwanted items) ((same? equal?))
        (walk 'remove same? items (loop rest)
              (if (same? unwanted (car rest)) (cdr rest) (cons (car rest) (loop (cdr rest))))
              '())))

    (define (remq unwanted items) (remove unwanted items eq?))
    (define (remv unwanted items) (remove unwanted items eqv?))

    (define remove*
      (optional remove* (unwanted items) ((same? equal?))
        (check-list 'remove* unwanted)
        (check-list 'remove* items)
        (filter (lambda (item) (not (ormap (lambda (each) (same? each item)) unwanted))) items)))

    (define (remq* unwanted items) (remove* unwanted items eq?))
    (define (remv* unwanted items) (remove* unwanted items eqv?))

    (define (keyed who less? key)
      (check-procedure who less?)
      (if key (lambda (left right) (less? (key left) (key right))) less?))

    (define sort
      (keyword-lambda sort ((key |#:key| #f) (caches? |#:cache-keys?| #f))
        (lambda (items less?)
          (check-list 'sort items)
          (if (and key caches?)
              (map cdr
                   (sorted-list (keyed 'sort less? car) (map (lambda (item) (cons (key item) item)) items)))
              (sorted-list (keyed 'sort less? key) items)))))))
