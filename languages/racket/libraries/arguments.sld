;; Checked, optional and keyword arguments.
;;
;; A call with keywords passes them in one record, ahead of the other arguments, and only to a
;; procedure whose code has been registered as taking them.
(define-library (boxwood racket arguments)
  (import-on-use (boxwood internal)
                 (only (boxwood racket exceptions) raise-arity-mismatch raise-arguments-error))
  (export check check-list check-procedure check-natural optional keyword-lambda
          accept-keywords counted-arguments given-keywords keyword-call)
  (begin
    (define-syntax check
      (syntax-rules () ((_ who test expected value) (unless test (%wrong-argument who expected value)))))

    (define-syntax check-list (syntax-rules () ((_ who value) (check who (list? value) "a list" value))))

    (define-syntax check-procedure
      (syntax-rules () ((_ who value) (check who (procedure? value) "a procedure" value))))

    (define-syntax check-natural
      (syntax-rules ()
        ((_ who value) (check who (and (exact-integer? value) (>= value 0)) "an index" value))))

    ;; The procedure `name`, whose shorter clauses call it again with one more default.
    (define-syntax optional
      (syntax-rules ()
        ((_ name required defaults body ...) (optional-clauses name required defaults () (let () body ...)))))

    (define-syntax optional-clauses
      (syntax-rules ()
        ((_ name required () (clause ...) body) (case-lambda clause ... (required body)))
        ((_ name (required ...) ((next default) more ...) (clause ...) body)
         (optional-clauses name (required ... next) (more ...)
                           (clause ... ((required ...) (name required ... default)))
                           body))))

    ;; `procedure` takes the other arguments, and is called `name` within itself.
    (define-syntax keyword-lambda
      (syntax-rules ()
        ((_ name ((variable keyword default) ...) procedure)
         (let ((name (lambda arguments
                       (let* ((given (given-keywords 'name '() arguments))
                              (variable (let ((entry (assq 'keyword given))) (if entry (cdr entry) default)))
                              ...)
                         (letrec ((name procedure)) (apply name (other-arguments arguments)))))))
           (accept-keywords '(keyword ...) name)))))

    (define-record-type keywords (make-keywords entries) keywords? (entries keyword-entries))

    ;; Pairs of a procedure's code and the keywords that it allows.
    (define acceptors (box '()))

    (define (accept-keywords allowed procedure)
      (let ((code (%procedure-code procedure)))
        (unless (assv code (unbox acceptors))
          (set-box! acceptors (cons (cons code allowed) (unbox acceptors))))
        procedure))

    ;; The procedure and its arguments, for the caller to apply in tail position.
    (define (keyword-call procedure entries others)
      (check-procedure 'call procedure)
      (cond ((and (eq? procedure apply) (pair? others))
             (keyword-call (car others) entries (apply apply list (cdr others))))
            ((assv (%procedure-code procedure) (unbox acceptors))
             => (lambda (acceptor)
                  (do ((rest entries (cdr rest)))
                      ((null? rest))
                    (unless (memq (caar rest) (cdr acceptor))
                      (raise-arguments-error 'application
                                             "procedure does not expect an argument with given keyword"
                                             "procedure" procedure "given keyword" (caar rest))))
                  (cons procedure (cons (make-keywords entries) others))))
            (else (raise-arguments-error 'application "procedure does not accept keyword arguments"
                                         "procedure" procedure))))

    (define (has-keywords? arguments) (and (pair? arguments) (keywords? (car arguments))))

    (define (given-keywords name required arguments)
      (let ((entries (if (has-keywords? arguments) (keyword-entries (car arguments)) '())))
        (do ((rest required (cdr rest)))
            ((null? rest) entries)
          (unless (assq (car rest) entries)
            (raise-arguments-error 'application "required keyword argument not supplied"
                                   "procedure" name "required keyword" (car rest))))))

    (define (other-arguments arguments) (if (has-keywords? arguments) (cdr arguments) arguments))

    (define (counted-arguments name least most arguments)
      (let* ((others (other-arguments arguments)) (count (length others)))
        (if (<= least count (or most count)) others (raise-arity-mismatch name count))))))
