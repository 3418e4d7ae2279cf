;; Advanced Student's higher-order functions: Racket's, after checks in a beginner's words.
(define-library (boxwood student functions)
  (import-on-use (boxwood internal) (boxwood student support) (boxwood student arguments)
                 (boxwood sorting) (prefix (boxwood racket pairs) racket:))
  (export andmap build-string filter foldl foldr map ormap quicksort sort)
  (begin
    (define (arguments count)
      (case count
        ((1) "one argument")
        ((2) "two arguments")
        ((3) "three arguments")
        (else (string-append (number->string count) " arguments"))))

    ;; `function` gets an item of each of `lists`, after `extra` other arguments.
    (define (check-traversal who function extra lists)
      (let ((count (+ extra (length lists))))
        (unless (accepts? function count)
          (error who "first argument must be a function that expects " (arguments count) ", given "
                 (shown function))))
      (do ((lists lists (cdr lists)) (position (+ extra 2) (+ position 1)))
          ((null? lists))
        (check-list who position (car lists))))

    ;; `function`, but an error if it gives anything but a boolean.
    (define (predicate who function)
      (define (checked result)
        (if (boolean? result)
            result
            (error who "expected a boolean from " (shown function) " (the function given to "
                   (symbol->string who) "), but received " (shown result))))
      (case-lambda
        ((item) (checked (function item)))
        ((one other) (checked (function one other)))
        (items (checked (apply function items)))))

    (define (map function items . more)
      (check-traversal 'map function 0 (cons items more))
      (apply racket:map function items more))

    (define (foldl function base items . more)
      (check-traversal 'foldl function 1 (cons items more))
      (apply racket:foldl function base items more))

    (define (foldr function base items . more)
      (check-traversal 'foldr function 1 (cons items more))
      (apply racket:foldr function base items more))

    (define (filter function items)
      (check-traversal 'filter function 0 (list items))
      (racket:filter (predicate 'filter function) items))

    (define (andmap function items . more)
      (check-traversal 'andmap function 0 (cons items more))
      (apply racket:andmap (predicate 'andmap function) items more))

    (define (ormap function items . more)
      (check-traversal 'ormap function 0 (cons items more))
      (apply racket:ormap (predicate 'ormap function) items more))

    (define (sorted who items less?)
      (unless (list? items) (error who "expected a list for the first argument, given " (shown items)))
      (unless (accepts? less? 2)
        (error who "second argument must be a function that accepts 2 arguments, given " (shown less?)))
      (sorted-list (predicate who less?) items))

    (define (sort items less?) (sorted 'sort items less?))
    (define (quicksort items less?) (sorted 'quicksort items less?))

    (define (build-string count function)
      (check 'build-string natural? "a natural number" count)
      (let ((text (make-string count)))
        (do ((index 0 (+ index 1)))
            ((= index count) text)
          (let ((character (function index)))
            (unless (char? character)
              (error 'build-string "the second argument must be a function that produces a character, given "
                     (shown function) ", which produced " (shown character) " when given " index))
            (string-set! text index character)))))))
