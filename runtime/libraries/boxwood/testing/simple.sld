;; SRFI 64: the runner that prints failures and a summary. It writes no log file.
(define-library (boxwood testing simple)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood testing runner))
  (export test-on-bad-count-simple test-on-bad-end-name-simple test-on-final-simple test-on-group-begin-simple
          test-on-group-end-simple test-on-test-begin-simple test-on-test-end-simple test-runner-create
          test-runner-factory test-runner-simple)
  (begin
    (define (test-runner-simple)
      (let ((runner (test-runner-null)))
        (test-runner-on-test-begin! runner test-on-test-begin-simple)
        (test-runner-on-test-end! runner test-on-test-end-simple)
        (test-runner-on-group-begin! runner test-on-group-begin-simple)
        (test-runner-on-group-end! runner test-on-group-end-simple)
        (test-runner-on-bad-count! runner test-on-bad-count-simple)
        (test-runner-on-bad-end-name! runner test-on-bad-end-name-simple)
        (test-runner-on-final! runner test-on-final-simple)
        runner))

    (define test-runner-factory
      (make-parameter test-runner-simple
                      (lambda (factory) (check-procedure 'test-runner-factory factory) factory)))

    (define (test-runner-create) (check-runner 'test-runner-create ((test-runner-factory))))

    (define (show . parts) (for-each display parts))

    (define (test-on-test-begin-simple runner) (if #f #f))
    (define (test-on-group-end-simple runner) (if #f #f))

    (define (test-on-group-begin-simple runner name count)
      (when (null? (runner-groups runner)) (show "%%%% Starting test " name "\n")))

    (define (test-on-test-end-simple runner)
      (let ((kind (test-result-kind runner))
            (name (test-runner-test-name runner)))
        (when (memq kind '(fail xpass))
          (%note-failed-test)
          (show (if (eq? kind 'fail) "FAIL" "XPASS"))
          (unless (equal? name "") (show " " name))
          (newline)
          (unless (null? (runner-groups runner))
            (show "  in:       " (car (test-runner-group-path runner)))
            (for-each (lambda (group) (show " / " group)) (cdr (test-runner-group-path runner)))
            (newline))
          (show-property runner 'source-form "  test:     " write)
          (show-property runner 'expected-value "  expected: " write)
          (show-property runner 'actual-value "  actual:   " write)
          (show-property runner 'actual-error "  raised:   " write-condition))))

    (define (show-property runner name label print)
      (let ((entry (assq name (test-result-alist runner))))
        (when entry
          (show label)
          (print (cdr entry))
          (newline))))

    (define (write-condition condition)
      (cond ((error-object? condition)
             (show (error-object-message condition))
             (for-each (lambda (irritant) (show " ") (write irritant)) (error-object-irritants condition)))
            (else (write condition))))

    (define (test-on-bad-count-simple runner actual expected)
      (show "*** The group has " actual (if (eqv? actual 1) " test" " tests") ", but test-begin expected "
            expected "\n"))

    (define (test-on-bad-end-name-simple runner begin-name end-name)
      (error "test-end: the name is not that of the open group:" end-name begin-name))

    (define (test-on-final-simple runner)
      (for-each (lambda (label count-of)
                  (unless (zero? (count-of runner)) (show label (count-of runner) "\n")))
                '("# of expected passes      "
                  "# of expected failures    "
                  "# of unexpected successes "
                  "# of unexpected failures  "
                  "# of skipped tests        ")
                (list test-runner-pass-count test-runner-xfail-count test-runner-xpass-count
                      test-runner-fail-count test-runner-skip-count)))))
