;; The small forms of racket/base, continuations, procedures as values, and time.
(define-library (boxwood racket control)
  (import-on-use (boxwood internal) (prefix (boxwood control) core:) (boxwood racket arguments)
                 (only (boxwood racket exceptions) raise-contract-error)
                 (only (boxwood racket output) printf))
  (export call-with-prompt

          begin0 call/cc (rename call/cc call-with-current-continuation) call/ec
          (rename call/ec call-with-escape-continuation) compose (rename compose compose1)
          current-command-line-arguments current-inexact-milliseconds current-milliseconds
          current-process-milliseconds current-seconds define-syntax-rule exit let/cc let/ec letrec-values
          object-name parameter? parameterize* procedure-arity procedure-arity-includes? set!-values time void
          void?)
  (declare tail-calls call/cc)
  (declare (language needs-prompt) call/cc)
  (begin
    (define void (case-lambda (() (if #f #f)) ((ignored) (if #f #f)) (ignored (if #f #f))))
    (define (void? object) (eq? object (if #f #f)))

    ;; Several values are one object, so a variable can hold them.
    (define-syntax begin0
      (syntax-rules () ((_ first more ...) (let ((results (values first))) more ... results))))

    (define-syntax define-syntax-rule
      (syntax-rules ()
        ((_ (name . pattern) template) (define-syntax name (syntax-rules () ((_ . pattern) template))))))

    (define-syntax letrec-values
      (syntax-rules ()
        ((_ ((names value) ...) body ...) (let () (define-values names value) ... (let () body ...)))))

    (define-syntax set!-values (syntax-rules () ((_ (name ...) value) (assign-values (name ...) () value))))

    (define-syntax assign-values
      (syntax-rules ()
        ((_ () ((name held) ...) value) (let-values (((held ...) value)) (set! name held) ... (void)))
        ((_ (name more ...) (pair ...) value) (assign-values (more ...) (pair ... (name held)) value))))

    (define-syntax parameterize*
      (syntax-rules ()
        ((_ () body ...) (let () body ...))
        ((_ (first more ...) body ...) (parameterize (first) (parameterize* (more ...) body ...)))))

    (define (parameter? object) (%parameter? object))

    ;;; Continuations

    ;; A program that refers to this one has its module-level forms run by `call-with-prompt`.
    (define (call/cc receiver) (core:call-with-current-continuation receiver))
    (define (call/ec receiver) (core:call-with-current-continuation receiver))

    (define-syntax let/cc (syntax-rules () ((_ name body ...) (call/cc (lambda (name) body ...)))))
    (define-syntax let/ec (syntax-rules () ((_ name body ...) (call/ec (lambda (name) body ...)))))

    ;; The continuation of the module-level form that is running.
    (define prompt (box #f))

    ;; When a continuation finishes the form again, the program goes on after the form that called it.
    ;; For a definition, `redefine` is a procedure that assigns the variable, or the name of a constant.
    (define (call-with-prompt thunk redefine)
      (core:call-with-current-continuation
       (lambda (own)
         (set-box! prompt own)
         (let ((results (thunk)))
           (cond ((eq? (unbox prompt) own) results)
                 ((symbol? redefine)
                  (raise-contract-error "define-values: assignment disallowed;\n cannot re-define a constant"
                                        "\n  constant: " (symbol->string redefine)))
                 (else ((unbox prompt) (if redefine (redefine results) results))))))))

    (define exit
      (optional exit () ((status #t))
        (emergency-exit (if (and (fixnum? status) (<= 1 status 255)) status 0))))

    ;;; Procedures

    (define compose
      (case-lambda
        (() values)
        ((only) (check-procedure 'compose only) only)
        ((outer . more)
         (check-procedure 'compose outer)
         (let* ((inner (apply compose more))
                (composed (lambda arguments
                            (core:call-with-values (lambda () (apply inner arguments)) outer))))
           composed))))

    (define (object-name object)
      (cond ((procedure? object) (%procedure-name object))
            ((%struct-type object) => (lambda (type) (%struct-type-part type 'name)))
            (else #f)))

    (define (procedure-arity-includes? procedure count)
      (check-procedure 'procedure-arity-includes? procedure)
      (let try ((arities (%procedure-arities procedure)))
        (and (pair? arities) (or (<= (caar arities) count (or (cdar arities) count)) (try (cdr arities))))))

    (define arity-at-least-type (%make-library-type 'arity-at-least '(value) 'transparent #f))

    (define (procedure-arity procedure)
      (check-procedure 'procedure-arity procedure)
      (let ((arities (%procedure-arities procedure)))
        (let gather ((count 0) (found '()))
          (define (any? test)
            (let try ((rest arities)) (and (pair? rest) (or (test (car rest)) (try (cdr rest))))))
          (define (finish all) (if (and (pair? all) (null? (cdr all))) (car all) (reverse all)))
          (cond ((any? (lambda (arity) (and (not (cdr arity)) (<= (car arity) count))))
                 (let merge ((least count) (found found))
                   (if (and (pair? found) (= (car found) (- least 1)))
                       (merge (- least 1) (cdr found))
                       (finish (cons (%record arity-at-least-type least) found)))))
                ((not (any? (lambda (arity) (>= (car arity) count)))) (finish found))
                (else (gather (+ count 1) (if (assv count arities) (cons count found) found)))))))

    ;;; The system

    (define (current-command-line-arguments) (list->vector (cdr (command-line))))
    (define (current-inexact-milliseconds) (* (current-second) 1000.0))
    (define (current-milliseconds) (exact (floor (current-inexact-milliseconds))))
    (define (current-seconds) (exact (floor (current-second))))
    (define (current-process-milliseconds) (quotient (* (current-jiffy) 1000) (jiffies-per-second)))

    (define-syntax time (syntax-rules () ((_ body ...) (call-with-timing (lambda () body ...)))))

    (define (call-with-timing thunk)
      (let* ((start (current-process-milliseconds))
             (collecting (collection-milliseconds))
             (results (thunk))
             (taken (- (current-process-milliseconds) start)))
        (printf "cpu time: ~a real time: ~a gc time: ~a\n" taken taken
                (- (collection-milliseconds) collecting))
        results))

    (define (collection-milliseconds) (exact (round (* 1000 (cdr (assq 'total-pause (gc-statistics)))))))))
