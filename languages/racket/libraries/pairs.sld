;; The list procedures of racket/base.
(define-library (boxwood racket pairs)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood sorting) (boxwood walks)
                 (only (boxwood racket exceptions) raise-arguments-error raise-contract-error))
  (export check-lists keyed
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

    ;; A walk of one list finds a bad one only when it gets there.
    (define-syntax walk
      (syntax-rules ()
        ((_ who procedure items (loop rest) more end)
         (begin (check-procedure who procedure) (walk-list who loop ((rest items)) more end)))))

    (define check-lists
      (case-lambda
        ((who procedure items) (check-procedure who procedure))
        ((who procedure items other) (check-procedure who procedure) (check-beside who procedure items other))
        ((who procedure items . others)
         (walk who procedure others (loop rest)
               (begin (check-beside who procedure items (car rest)) (loop (cdr rest)))
               #t))))

    (define (check-beside who procedure items other)
      (check-list who items)
      (check-list who other)
      (cond ((= (length other) (length items)))
            ((memq who '(foldl foldr))
             (raise-contract-error (symbol->string who)
                                   ": given list does not have the same size as the first list: "
                                   (%racket-text other 3)))
            (else (raise-arguments-error who "all lists must have same size" "first list length" (length items)
                                         "other list length" (length other) "procedure" procedure))))

    (define map
      (list-walker 'map (procedure) (check-lists 'map procedure) (call last? next) ()
        (let ((result (call procedure))) (cons result (next)))
        '()))

    (define for-each
      (list-walker 'for-each (procedure) (check-lists 'for-each procedure) (call last? next) ()
        (begin (call procedure) (next))
        (if #f #f)))

    (define andmap
      (list-walker 'andmap (test) (check-lists 'andmap test) (call last? next) ((result #t))
        (let ((result (call test))) (and result (next result)))
        result))

    (define ormap
      (list-walker 'ormap (test) (check-lists 'ormap test) (call last? next) () (or (call test) (next)) #f))

    (define foldl
      (list-walker 'foldl (combine initial) (check-lists 'foldl combine) (call last? next) ((result initial))
        (next (call combine result))
        result))

    (define foldr
      (list-walker 'foldr (combine initial) (check-lists 'foldr combine) (call last? next) ()
        (call combine (next))
        initial))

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
                               (check who (pair? entry) "pair?" entry)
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
