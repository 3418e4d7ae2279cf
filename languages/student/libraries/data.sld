;; Advanced Student's own procedures on booleans, numbers, structures and hash tables.
(define-library (boxwood student data)
  (import-on-use (boxwood internal) (boxwood student support) (boxwood student arguments)
                 (only (scheme base) map) (only (boxwood racket structs) struct? struct->vector)
                 (prefix (boxwood racket hashes) racket:))
  (export =~ boolean->string boolean=? e equal~? false false? image? make-hash make-hasheq
          make-hasheqv make-immutable-hash make-immutable-hasheq make-immutable-hasheqv make-posn not
          number->string-digits posn-x posn-y posn? set-posn-x! set-posn-y! sqr true)
  (declare (mutates-record posn) set-posn-x! set-posn-y!)
  (begin
    (define true #t)
    (define false #f)
    (define (false? object) (eq? object #f))

    (define (refuse-non-boolean who object)
      (error who "expected either #true or #false; given " (shown object)))

    (define (not answer) (if (boolean? answer) (eq? answer #f) (refuse-non-boolean 'not answer)))

    (define (boolean->string answer)
      (if (boolean? answer) (if answer "#true" "#false") (refuse-non-boolean 'boolean->string answer)))

    (define (boolean=? one other)
      (unless (boolean? one) (error 'boolean=? "expects a boolean as 1st argument, given " (shown one)))
      (unless (boolean? other) (error 'boolean=? "expects a boolean as 2nd argument, given " (shown other)))
      (eq? one other))

    ;; Numbers

    (define e 2.718281828459045)

    (define (sqr number)
      (if (number? number) (* number number) (error 'sqr "expected a number; given " (shown number))))

    (define (number->string-digits number digits)
      (check 'number->string-digits rational? "a rational number" number)
      (check 'number->string-digits natural? "a natural number" digits)
      (let* ((scale (expt 10 digits)) (rounded (/ (round (* (exact number) scale)) scale)))
        (%student-text rounded)))

    (define (tolerance? object) (and (real? object) (>= object 0)))

    (define (=~ one other tolerance)
      (check '=~ number? "a number" one)
      (check '=~ number? "a number" other)
      (check '=~ tolerance? "a non-negative real" tolerance)
      (<= (magnitude (- one other)) tolerance))

    ;; Two objects that are met again are taken to be alike, so that cycles end.
    (define (equal~? one other tolerance)
      (define met (racket:make-hasheq))
      (define (met? one other)
        (let ((others (racket:hash-ref met one '())))
          (or (pair? (memq other others)) (begin (racket:hash-set! met one (cons other others)) #f))))
      (define (alike? one other)
        (cond ((and (number? one) (number? other)) (or (= one other) (=~ one other tolerance)))
              ((and (pair? one) (pair? other))
               (or (met? one other) (and (alike? (car one) (car other)) (alike? (cdr one) (cdr other)))))
              ((and (parts one) (parts other)) (or (met? one other) (alike? (parts one) (parts other))))
              (else (equal? one other))))
      (check 'equal~? tolerance? "a non-negative real" tolerance)
      (alike? one other))

    ;; The kind of a vector, a box or a structure, followed by what it holds.
    (define (parts object)
      (cond ((vector? object) (cons 'vector (vector->list object)))
            ((box? object) (list 'box (unbox object)))
            ((struct? object) (cons (%struct-type object) (vector->list (struct->vector object))))
            (else #f)))

    ;; Structures

    ;; No program here can make an image.
    (define (image? object) #f)

    (define posn (make-structure-type 'posn '(x y)))
    (define (make-posn x y) (%record posn x y))
    (define (posn? object) (%record? object posn))
    (define (posn-x point) (%check-record point posn 'posn-x) (%field point 1))
    (define (posn-y point) (%check-record point posn 'posn-y) (%field point 2))
    (define (set-posn-x! point x) (%check-record point posn 'set-posn-x!) (%set-field! point 1 x))
    (define (set-posn-y! point y) (%check-record point posn 'set-posn-y!) (%set-field! point 2 y))

    ;; Hash tables. There are no dotted pairs, so an entry is a list of a key and a value.

    (define (entry-pairs who entries)
      (define (entries? object)
        (or (null? object) (and (list? (car object)) (= (length (car object)) 2) (entries? (cdr object)))))
      (unless (and (list? entries) (entries? entries))
        (error who "expected a list of two-item lists, but received " (shown entries)))
      (map (lambda (entry) (cons (car entry) (cadr entry))) entries))

    (define-syntax hash-maker
      (syntax-rules ()
        ((_ who make) (case-lambda (() (make '())) ((entries) (make (entry-pairs 'who entries)))))))

    (define make-hash (hash-maker make-hash racket:make-hash))
    (define make-hasheq (hash-maker make-hasheq racket:make-hasheq))
    (define make-hasheqv (hash-maker make-hasheqv racket:make-hasheqv))
    (define make-immutable-hash (hash-maker make-immutable-hash racket:make-immutable-hash))
    (define make-immutable-hasheq (hash-maker make-immutable-hasheq racket:make-immutable-hasheq))
    (define make-immutable-hasheqv (hash-maker make-immutable-hasheqv racket:make-immutable-hasheqv))))
