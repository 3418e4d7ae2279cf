;; rackunit's checks, test cases and suites. Failures are reported on the error port.
;;
;; The expander wraps each call of a check in `run-check`, which knows its place.
(define-library (boxwood racket testing)
  (import-on-use (boxwood internal) (only (boxwood racket arguments) check-procedure optional)
                 (boxwood racket exceptions) (boxwood racket output) (boxwood racket pairs)
                 (only (boxwood control) make-parameter) (only (boxwood racket hashes) hash->list hash?)
                 (only (boxwood racket regexps) regexp-match? regexp?)
                 (only (boxwood racket structs) struct->vector struct?))
  (export check check-= check-eq? check-equal? check-eqv? check-exn check-false check-not-eq? check-not-equal?
          check-not-eqv? check-not-exn check-not-false check-pred check-true check-within define-binary-check
          define-check define-simple-check define-test-suite fail fail-check run-tests test-= test-begin
          test-case test-check test-eq? test-equal? test-eqv? test-exn test-false test-not-exn test-not-false
          test-pred test-suite test-true)
  (declare (language check) check check-= check-eq? check-equal? check-eqv? check-exn check-false
           check-not-eq? check-not-equal? check-not-eqv? check-not-exn check-not-false check-pred check-true
           check-within fail)
  (begin
    ;; The details are pairs of a label and a text. A check whose operand raised `exception` has that too.
    (define-record-type failure (make-failure details exception) failure?
      (details failure-details) (exception failure-exception))

    (define passes (box 0))
    (define failures (box 0))
    (define errors (box 0))
    (define (count! tally) (set-box! tally (+ (unbox tally) 1)))

    ;; The names of the suites and cases that are running, the innermost first.
    (define test-names (make-parameter '()))
    (define in-test? (make-parameter #f))
    (define in-check? (make-parameter #f))

    (define (report raised)
      (let* ((details (if (failure? raised) (failure-details raised) '()))
             (exception (if (failure? raised) (failure-exception raised) (list raised)))
             (names (reverse (test-names)))
             (width (foldl (lambda (detail width) (max width (string-length (car detail)))) 9 details)))
        (count! (if exception errors failures))
        (eprintf "--------------------\n")
        (unless (null? names)
          (eprintf "~a\n" (foldl (lambda (name text) (format "~a > ~a" text name)) (car names) (cdr names))))
        (eprintf (if exception "ERROR\n" "FAILURE\n"))
        (for-each (lambda (detail)
                    (eprintf "~a:~a~a\n" (car detail)
                             (make-string (- (+ width 2) (string-length (car detail))) #\space) (cdr detail)))
                  details)
        (when exception (eprintf "\n~a\n" (message-of (car exception))))
        (eprintf "--------------------\n")))

    (define (message-of raised)
      (if (exn? raised) (exn-message raised) (format "uncaught exception: ~e" raised)))

    (define (anything? object) #t)

    ;; A failure ends the test, and is reported.
    (define (run-test thunk)
      (with-handlers ((anything? report))
        (let ((results (parameterize ((in-test? #t)) (thunk))))
          (count! passes)
          results)))

    (define (run-check name place thunk)
      (define (attempt)
        (with-handlers ((anything?
                         (lambda (raised)
                           (let ((own (if (string=? place "") '() (list (cons "location" place)))))
                             (raise (make-failure `(("name" . ,name)
                                                    ,@own
                                                    ,@(if (failure? raised) (failure-details raised) '()))
                                                  (if (failure? raised)
                                                      (failure-exception raised)
                                                      (list raised))))))))
          (parameterize ((in-check? #t)) (thunk))
          (if #f #f)))
      (cond ((in-check?) (thunk) (if #f #f))
            ((in-test?) (attempt))
            (else (run-test attempt))))

    (define (fail-with message . details)
      (raise (make-failure (if message (cons (cons "message" (text-of message 1)) details) details) #f)))

    (define (shown label object) (cons label (text-of object 2)))

    ;; A check that is called through a variable has no place.
    (define-syntax checker
      (syntax-rules ()
        ((_ name (parameter ...) test detail ...)
         (optional name (parameter ...) ((message #f))
           (run-check 'name "" (lambda () (unless test (fail-with message detail ...))))))))

    (define-syntax comparison
      (syntax-rules ()
        ((_ name same?)
         (checker name (actual expected) (same? actual expected) (shown "actual" actual)
                  (shown "expected" expected)))))

    (define-syntax simple-check
      (syntax-rules ()
        ((_ name (parameter ...) test)
         (checker name (parameter ...) test (shown "params" (list parameter ...))))))

    (define check-eq? (comparison check-eq? eq?))
    (define check-eqv? (comparison check-eqv? eqv?))
    (define check-equal? (comparison check-equal? equal?))
    (define check-not-eq? (simple-check check-not-eq? (one other) (not (eq? one other))))
    (define check-not-eqv? (simple-check check-not-eqv? (one other) (not (eqv? one other))))
    (define check-not-equal? (simple-check check-not-equal? (one other) (not (equal? one other))))
    (define check-true (simple-check check-true (object) (eq? object #t)))
    (define check-false (simple-check check-false (object) (not object)))
    (define check-not-false (simple-check check-not-false (object) object))
    (define check-pred (simple-check check-pred (test object) (test object)))
    (define check (simple-check check (related? one other) (related? one other)))
    (define check-= (simple-check check-= (one other margin) (<= (magnitude (- one other)) margin)))
    (define fail (simple-check fail () #f))

    (define check-within
      (checker check-within (actual expected margin) (within? actual expected margin)
               (shown "actual" actual) (shown "expected" expected)))

    (define (within? one other margin)
      (define (both? test) (and (test one) (test other)))
      (define (by view) (within? (view one) (view other) margin))
      (cond ((both? number?) (<= (magnitude (- one other)) margin))
            ((both? pair?) (and (by car) (by cdr)))
            ((both? mpair?) (and (by mcar) (by mcdr)))
            ((both? box?) (by unbox))
            ((both? vector?) (by vector->list))
            ((both? struct?) (by struct->vector))
            ((both? hash?) (by (lambda (hash) (hash->list hash #t))))
            (else (equal? one other))))

    (define (check-matched actual pattern has-matched)
      (unless has-matched (fail-with #f (shown "actual" actual) (cons "expected" (text-of pattern 1)))))

    ;; What `thunk` raises, in a list, or else #f.
    (define (outcome-of who thunk)
      (check-procedure who thunk)
      (with-handlers (((lambda (raised) (not (failure? raised))) list)) (thunk) #f))

    (define check-exn
      (optional check-exn (wanted thunk) ((message #f))
        (run-check 'check-exn ""
                   (lambda ()
                     (let ((raised (outcome-of 'check-exn thunk)))
                       (cond ((not raised) (fail-with (or message "No exception raised")))
                             ((not (if (regexp? wanted)
                                       (and (exn:fail? (car raised))
                                            (regexp-match? wanted (exn-message (car raised))))
                                       (wanted (car raised))))
                              (fail-with (or message "Wrong exception raised")
                                         (shown "exn-message" (message-of (car raised)))))))))))

    (define check-not-exn
      (optional check-not-exn (thunk) ((message #f))
        (run-check 'check-not-exn ""
                   (lambda ()
                     (let ((raised (outcome-of 'check-not-exn thunk)))
                       (when raised
                         (fail-with (or message "Exception raised")
                                    (shown "exception-message" (message-of (car raised))))))))))

    ;;; Checks of the program's own

    (define fail-check (optional fail-check () ((message #f)) (fail-with message)))

    (define-syntax define-check
      (syntax-rules ()
        ((_ (name parameter ...) body ...)
         (define name (checker name (parameter ...) (let () body ... #t))))))

    (define-syntax define-simple-check
      (syntax-rules ()
        ((_ (name parameter ...) body ...)
         (define name (simple-check name (parameter ...) (let () body ...))))))

    (define-syntax define-binary-check
      (syntax-rules ()
        ((_ (name same? actual expected)) (define name (comparison name same?)))
        ((_ (name actual expected) body ...)
         (define name (comparison name (lambda (actual expected) body ...))))))

    ;;; Cases and suites

    (define (run-case name thunk)
      (parameterize ((test-names (if name (cons name (test-names)) (test-names))))
        (run-test thunk)))

    (define-syntax test-case
      (syntax-rules ()
        ((_ name) (run-case name values))
        ((_ name body ...) (run-case name (lambda () body ...)))))

    (define-syntax test-begin (syntax-rules () ((_ body ...) (test-case #f body ...))))

    (define-syntax shortcut
      (syntax-rules ()
        ((_ check) (lambda (name . operands) (test-case name (apply check operands))))))

    (define test-check (shortcut check))
    (define test-pred (shortcut check-pred))
    (define test-equal? (shortcut check-equal?))
    (define test-eq? (shortcut check-eq?))
    (define test-eqv? (shortcut check-eqv?))
    (define test-= (shortcut check-=))
    (define test-true (shortcut check-true))
    (define test-false (shortcut check-false))
    (define test-not-false (shortcut check-not-false))
    (define test-exn (shortcut check-exn))
    (define test-not-exn (shortcut check-not-exn))

    (define-record-type rackunit-test-suite (make-suite name thunk) suite?
      (name suite-name)
      (thunk suite-thunk))

    (define-syntax test-suite
      (syntax-rules () ((_ name item ...) (make-suite name (lambda () (run-if-suite item) ... #t)))))

    (define-syntax define-test-suite
      (syntax-rules () ((_ name item ...) (define name (test-suite (symbol->string 'name) item ...)))))

    (define (run-if-suite item)
      (when (suite? item)
        (parameterize ((test-names (cons (suite-name item) (test-names))))
          ((suite-thunk item)))))

    (define run-tests
      (optional run-tests (suite) ((verbosity 'normal))
        (unless (suite? suite) (%wrong-argument 'run-tests "test-suite?" suite))
        (let* ((tallies (list passes failures errors)) (before (map unbox tallies)))
          (run-if-suite suite)
          (let* ((counts (map - (map unbox tallies) before)) (unsuccessful (apply + (cdr counts))))
            (unless (eq? verbosity 'quiet)
              (apply (if (zero? unsuccessful) printf eprintf)
                     "~a success(es) ~a failure(s) ~a error(s) ~a test(s) run\n"
                     (append counts (list (apply + counts)))))
            unsuccessful))))

    ;; Ends `boxwood test`.
    (define (report-tests)
      (let* ((failed (+ (unbox failures) (unbox errors))) (total (+ failed (unbox passes))))
        (cond ((positive? failed) (eprintf "~a/~a test failures\n" failed total) (emergency-exit 1))
              ((positive? total) (printf "~a test~a passed\n" total (if (= total 1) "" "s"))))))))
