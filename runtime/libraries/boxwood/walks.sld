;; Macros for the procedures that walk one sequence or several. Each gives a loop of its own for one, two and
;; three sequences, so those run as if written out. Any more go through `apply`.
;;
;; No walk keeps the pairs that it has passed, not even for a message. So an improper list is shown by its end.
(define-library (boxwood walks)
  (import-on-use (boxwood internal))
  (export list-walker walk-list indexed-walker put-once vacant)
  (begin
    ;; A loop in which `more` sees `rest` as a pair, and goes on with (loop rest state ...).
    (define-syntax walk-list
      (syntax-rules ()
        ((_ who loop ((rest items) (state start) ...) more done)
         (let* ((rest items) (is-tail (pair? rest)))
           (let loop ((rest rest) (state start) ...)
             (cond ((pair? rest) more)
                   ((null? rest) done)
                   (else (%wrong-argument who "a list" rest is-tail))))))))

    ;; A procedure of the parameters and one list or more, which ends with the shortest. It starts with
    ;; (check argument ... list ...), or `apply` of that. In `more`:
    ;;   (call procedure extra ...) calls it on the present items and then the extras
    ;;   (last?) says whether a list ends after them
    ;;   (next state ...) goes on with the following items
    (define-syntax list-walker
      (syntax-rules ()
        ((_ who (parameter ...) (check argument ...) names ((state start) ...) more done)
         (case-lambda
           ((parameter ... a)
            (check argument ... a)
            (walk-list who loop ((rest a) (state start) ...) (on-items names loop (rest) more) done))
           ((parameter ... a b)
            (check argument ... a b)
            (walk-lists who names ((a a?) (b b?)) ((state start) ...) more done))
           ((parameter ... a b c)
            (check argument ... a b c)
            (walk-lists who names ((a a?) (b b?) (c c?)) ((state start) ...) more done))
           ((parameter ... a . others)
            (apply check argument ... a others)
            (walk-rows who names (cons a others) ((state start) ...) more done))))))

    (define-syntax on-items
      (syntax-rules ()
        ((_ (call last? next) loop (rest ...) body)
         (let-syntax ((call (syntax-rules () ((_ procedure . extras) (procedure (car rest) ... . extras))))
                      (last? (syntax-rules () ((_) (or (null? (cdr rest)) ...))))
                      (next (syntax-rules () ((_ . states) (loop (cdr rest) ... . states)))))
           body))))

    (define-syntax walk-lists
      (syntax-rules ()
        ((_ who names ((rest is-tail) ...) ((state start) ...) more done)
         (let ((is-tail (pair? rest)) ...)
           (let loop ((rest rest) ... (state start) ...)
             (if (and (pair? rest) ...)
                 (on-items names loop (rest ...) more)
                 (begin (check-end who rest is-tail) ... done)))))))

    (define-syntax walk-rows
      (syntax-rules ()
        ((_ who (call last? next) lists ((state start) ...) more done)
         (let loop ((rests lists) (is-tail #f) (state start) ...)
           (if (all-continue? who rests is-tail)
               (let-syntax ((call (syntax-rules ()
                                    ((_ procedure . extras) (apply procedure (cars rests (list . extras))))))
                            (last? (syntax-rules () ((_) (memq '() (cdrs rests)))))
                            (next (syntax-rules () ((_ . states) (loop (cdrs rests) #t . states)))))
                 more)
               done)))))

    (define (check-end who rest is-tail)
      (unless (or (pair? rest) (null? rest)) (%wrong-argument who "a list" rest is-tail)))

    (define (all-continue? who rests is-tail)
      (do ((rests rests (cdr rests)) (all #t (and all (pair? (car rests)))))
          ((null? rests) all)
        (check-end who (car rests) is-tail)))

    (define (cars pairs tail) (if (null? pairs) tail (cons (caar pairs) (cars (cdr pairs) tail))))
    (define (cdrs pairs) (if (null? pairs) '() (cons (cdar pairs) (cdrs (cdr pairs)))))

    ;; A procedure of the parameters and of `first` and any more sequences, whose elements `ref` gives. In
    ;; `body`, `size` is the least of their (length-of argument ... sequence), and
    ;; (call procedure index extra ...) calls it on the extras and then the elements at `index`.
    (define-syntax indexed-walker
      (syntax-rules ()
        ((_ (parameter ... first) (length-of argument ...) ref (size call) body ...)
         (case-lambda
           ((parameter ... first)
            (let ((size (length-of argument ... first))) (on-elements call ref (first) body ...)))
           ((parameter ... first b)
            (let ((size (min (length-of argument ... first) (length-of argument ... b))))
              (on-elements call ref (first b) body ...)))
           ((parameter ... first b c)
            (let ((size (min (length-of argument ... first) (length-of argument ... b)
                             (length-of argument ... c))))
              (on-elements call ref (first b c) body ...)))
           ((parameter ... first . others)
            (let* ((all (cons first others))
                   (size (apply min (map-one (lambda (each) (length-of argument ... each)) all))))
              (let-syntax ((call (syntax-rules ()
                                   ((_ procedure index extra (... ...))
                                    (apply procedure extra (... ...)
                                           (map-one (lambda (each) (ref each index)) all))))))
                body ...)))))))

    (define-syntax on-elements
      (syntax-rules ()
        ((_ call ref (sequence ...) body ...)
         (let-syntax ((call (syntax-rules ()
                              ((_ procedure index extra (... ...))
                               (procedure extra (... ...) (ref sequence index) ...)))))
           body ...))))

    (define (map-one procedure items)
      (if (null? items) '() (cons (procedure (car items)) (map-one procedure (cdr items)))))

    ;; A new vector is filled in place, from `index` by `step`, but a continuation may return into the loop
    ;; twice. The loop then finds its slot no longer vacant, and goes on in a copy. Gives the vector to go on in.
    (define vacant (list 'vacant))

    (define (put-once vector index step item)
      (let ((own (if (eq? (vector-ref vector index) vacant) vector (copy-filled-part vector index step))))
        (vector-set! own index item)
        own))

    (define (copy-filled-part vector index step)
      (let ((copy (vector-copy vector)))
        (if (= step 1) (vector-fill! copy vacant index) (vector-fill! copy vacant 0 index))
        copy))))
