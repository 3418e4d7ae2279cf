;; `check-expect` and its relatives. Each gets its place as text, and a thunk for each operand.
(define-library (boxwood student checks)
  (import (boxwood internal) (only (scheme base) for-each map) (only (scheme process-context) exit)
          (boxwood student support) (only (boxwood student data) equal~?)
          (only (boxwood racket atoms) random random-seed))
  (export check-error check-expect check-member-of check-random check-range check-satisfied check-within
          report report-and-exit)
  (begin
    (define test-count (box 0))
    ;; The text of each failure, the latest first.
    (define failures (box '()))

    ;; `judge` gives #f if the test passes, and otherwise the pieces of a complaint.
    (define (run who place judge)
      (set-box! test-count (+ (unbox test-count) 1))
      (let ((complaint
             (guard (raised (#t (list who " encountered an error.\n           :: " (%raised-message raised))))
               (judge))))
        (when complaint
          (let ((text (string-append "        " (apply string-append complaint) "\n" place "\n")))
            (set-box! failures (cons text (unbox failures)))))))

    (define (text value) (%student-text value))

    (define (complain-of actual . pieces) `("Actual value " ,(text actual) " " ,@pieces))

    ;; Gives the value of `test` to `judge`, unless it fails where `expected` was wanted.
    (define (with-actual who test expected judge)
      (let ((outcome (guard (raised (#t (%raised-message raised))) (list (test)))))
        (if (pair? outcome)
            (judge (car outcome))
            (list who " encountered the following error instead of the expected value, " (text expected)
                  ".\n           :: " outcome))))

    (define (inexact-number? object) (and (number? object) (inexact? object)))

    (define (comparable who expected)
      (when (inexact-number? expected)
        (error who " cannot compare inexact numbers. Try (check-within test "
               (%racket-text expected 0) " range)."))
      (when (procedure? expected) (error who " cannot compare functions."))
      expected)

    (define (compare who test expected)
      (define (checked-test)
        (let ((actual (test)))
          (when (or (inexact-number? actual) (procedure? actual))
            (error "first argument of equality cannot be "
                   (if (number? actual) "an inexact number" "a function") ", given " (shown actual)))
          actual))
      (with-actual who checked-test (comparable who expected)
                   (lambda (actual)
                     (and (not (equal? actual expected))
                          (complain-of actual "differs from " (text expected) ", the expected value.")))))

    (define (check-expect place test expected)
      (run "check-expect" place (lambda () (compare "check-expect" test (expected)))))

    (define (check-random place test expected)
      (let ((seed (random #x10000000)))
        (define (seeded thunk) (lambda () (random-seed seed) (thunk)))
        (run "check-random" place (lambda () (compare "check-random" (seeded test) ((seeded expected)))))))

    (define (check-within place test expected tolerance)
      (define (judge)
        (let* ((expected (expected)) (tolerance (tolerance)))
          (unless (and (real? tolerance) (>= tolerance 0))
            (error 'check-within "expects a non-negative real for the range, given " (shown tolerance)))
          (with-actual "check-within" test expected
                       (lambda (actual)
                         (and (not (equal~? actual expected tolerance))
                              (complain-of actual "is not within " (text tolerance) " of expected value "
                                           (text expected) "."))))))
      (run "check-within" place judge))

    (define (check-member-of place test . choices)
      (define (judge)
        (let ((choices (map (lambda (choice) (choice)) choices)))
          (with-actual "check-member-of" test (car choices)
                       (lambda (actual)
                         (and (not (%member actual choices))
                              `(,@(complain-of actual "differs from all given members in")
                                ,@(map (lambda (choice) (string-append " " (text choice))) choices) "."))))))
      (run "check-member-of" place judge))

    (define (check-range place test low high)
      (define (real-value thunk)
        (let ((value (thunk)))
          (if (real? value) value (error 'check-range "expects a real, given " (shown value)))))
      (define (judge)
        (let* ((low (real-value low)) (high (real-value high)) (actual (real-value test)))
          (and (not (<= low actual high))
               (complain-of actual "is not between " (text low) " and " (text high) ", inclusive."))))
      (run "check-range" place judge))

    (define (check-satisfied place name test predicate)
      (define (judge)
        (let* ((predicate (predicate)) (actual (test)) (verdict (predicate actual)))
          (unless (boolean? verdict)
            (error name " [as predicate in check-satisfied]: is expected to return a boolean, "
                   "but it returned " (shown verdict)))
          (and (not verdict) (complain-of actual "does not satisfy " name "."))))
      (run (string-append "check-satisfied for " name) place judge))

    (define (check-error place test . message)
      (define (judge)
        (let* ((wanted (and (pair? message) ((car message))))
               (outcome (guard (raised (#t (%raised-message raised))) (list (test)))))
          (cond ((and (pair? message) (not (string? wanted)))
                 (error 'check-error "expects a string (the expected error message) "
                        "for the second argument, given " (shown wanted)))
                ((and (pair? outcome) wanted)
                 (list "check-error expected the following error, but instead received the value "
                       (text (car outcome)) ".\n           :: " wanted))
                ((pair? outcome)
                 (list "check-error expected an error, but instead received the value "
                       (text (car outcome)) "."))
                ((and wanted (not (string=? wanted outcome)))
                 (list "check-error encountered the following error instead of the expected " wanted
                       "\n           :: " outcome))
                (else #f))))
      (run "check-error" place judge))

    ;; Prints the summary of the tests since the last one.
    (define (report)
      (let ((count (unbox test-count)) (failed (length (unbox failures))))
        (for-each display
                  (cond ((> failed 0)
                         `("Ran " ,count ,(if (= count 1) " test.\n" " tests.\n")
                           ,@(if (= failed count)
                                 '("0 tests passed.\n")
                                 (list failed " of the " count " tests failed.\n"))
                           "Check failures:\n" ,@(reverse (unbox failures))))
                        ((= count 1) '("The test passed!\n"))
                        ((= count 2) '("Both tests passed!\n"))
                        (else (list "All " count " tests passed!\n"))))
        (set-box! test-count 0)
        (set-box! failures '())))

    (define (report-and-exit)
      (let ((passed? (null? (unbox failures))))
        (report)
        (unless passed? (exit 1))))))
