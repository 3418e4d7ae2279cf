;; SRFI 64: what a test runner holds.
(define-library (boxwood testing runner)
  (import-on-use (boxwood internal) (scheme base))
  (export test-passed? test-result-alist test-result-clear test-result-kind test-result-ref test-result-remove
          test-result-set! test-runner-aux-value test-runner-aux-value! test-runner-current
          test-runner-fail-count test-runner-get test-runner-group-path test-runner-group-stack
          test-runner-null test-runner-on-bad-count test-runner-on-bad-count! test-runner-on-bad-end-name
          test-runner-on-bad-end-name! test-runner-on-final test-runner-on-final! test-runner-on-group-begin
          test-runner-on-group-begin! test-runner-on-group-end test-runner-on-group-end!
          test-runner-on-test-begin test-runner-on-test-begin! test-runner-on-test-end
          test-runner-on-test-end! test-runner-pass-count test-runner-reset test-runner-skip-count
          test-runner-test-name test-runner-xfail-count test-runner-xpass-count test-runner?

          check-runner count-result! current-runner retire-runner! runner-counted runner-failing runner-groups
          runner-reported? runner-selected runner-skipping set-runner-counted! set-runner-failing!
          set-runner-groups! set-runner-reported! set-runner-selected! set-runner-skipping!
          set-runner-test-name!)
  (declare (mutates-record %test-runner) test-result-set! test-runner-aux-value! test-runner-on-bad-count!
           test-runner-on-bad-end-name! test-runner-on-final! test-runner-on-group-begin!
           test-runner-on-group-end! test-runner-on-test-begin! test-runner-on-test-end!)
  (begin
    (define-record-type %test-runner
      (make-runner on-test-begin on-test-end on-group-begin on-group-end on-bad-count on-bad-end-name on-final
                   aux-value)
      test-runner?
      (on-test-begin test-runner-on-test-begin test-runner-on-test-begin!)
      (on-test-end test-runner-on-test-end test-runner-on-test-end!)
      (on-group-begin test-runner-on-group-begin test-runner-on-group-begin!)
      (on-group-end test-runner-on-group-end test-runner-on-group-end!)
      (on-bad-count test-runner-on-bad-count test-runner-on-bad-count!)
      (on-bad-end-name test-runner-on-bad-end-name test-runner-on-bad-end-name!)
      (on-final test-runner-on-final test-runner-on-final!)
      (aux-value test-runner-aux-value test-runner-aux-value!)
      (test-name test-runner-test-name set-runner-test-name!)
      (properties test-result-alist set-runner-properties!)
      ;; A count for each kind of result.
      (tallies runner-tallies set-runner-tallies!)
      ;; The open groups, innermost first, each as a pair of its name and what its end needs to know.
      (groups runner-groups set-runner-groups!)
      ;; How many tests and groups the innermost group has had.
      (counted runner-counted set-runner-counted!)
      ;; Lists of specifiers. If `selected` is empty, every test is.
      (skipping runner-skipping set-runner-skipping!)
      (failing runner-failing set-runner-failing!)
      (selected runner-selected set-runner-selected!)
      ;; Whether the final report has come since the last test.
      (reported? runner-reported? set-runner-reported!))

    (define (check-runner who object)
      (if (test-runner? object) object (%wrong-argument who "a test runner" object)))

    (define (test-runner-null)
      (let* ((ignore (lambda (runner . details) (if #f #f)))
             (runner (make-runner ignore ignore ignore ignore ignore ignore ignore #f)))
        (test-runner-reset runner)
        runner))

    (define (test-runner-reset runner)
      (check-runner 'test-runner-reset runner)
      (set-runner-test-name! runner "")
      (set-runner-properties! runner '())
      (set-runner-tallies! runner (map (lambda (kind) (cons kind 0)) '(pass fail xpass xfail skip)))
      (set-runner-groups! runner '())
      (set-runner-counted! runner 0)
      (set-runner-skipping! runner '())
      (set-runner-failing! runner '())
      (set-runner-selected! runner '())
      (set-runner-reported! runner #f))

    (define test-runner-current
      (make-parameter #f (lambda (runner) (and runner (check-runner 'test-runner-current runner)))))

    (define (current-runner who)
      (or (test-runner-current)
          (error (string-append (symbol->string who) ": there is no test runner; test-begin installs one"))))

    (define (test-runner-get) (current-runner 'test-runner-get))

    ;; Many suites end with (test-runner-fail-count (test-runner-current)) after their last `test-end`, which
    ;; has removed the runner. So the counts of #f are those of the runner that was removed last.
    (define retired-runner (box #f))

    (define (retire-runner! runner)
      (set-box! retired-runner runner)
      (test-runner-current #f))

    (define (tally who kind runner)
      (cdr (assq kind (runner-tallies (check-runner who (or runner (unbox retired-runner)))))))

    (define (test-runner-pass-count runner) (tally 'test-runner-pass-count 'pass runner))
    (define (test-runner-fail-count runner) (tally 'test-runner-fail-count 'fail runner))
    (define (test-runner-xpass-count runner) (tally 'test-runner-xpass-count 'xpass runner))
    (define (test-runner-xfail-count runner) (tally 'test-runner-xfail-count 'xfail runner))
    (define (test-runner-skip-count runner) (tally 'test-runner-skip-count 'skip runner))

    (define (count-result! runner kind)
      (let ((entry (assq kind (runner-tallies runner))))
        (set-cdr! entry (+ (cdr entry) 1))
        (set-runner-counted! runner (+ (runner-counted runner) 1))
        (set-runner-reported! runner #f)))

    (define (group-names who runner) (map car (runner-groups (check-runner who runner))))
    (define (test-runner-group-stack runner) (group-names 'test-runner-group-stack runner))
    (define (test-runner-group-path runner) (reverse (group-names 'test-runner-group-path runner)))

    (define test-result-ref
      (case-lambda
        ((runner name) (test-result-ref runner name #f))
        ((runner name default)
         (let ((entry (assq name (test-result-alist (check-runner 'test-result-ref runner)))))
           (if entry (cdr entry) default)))))

    (define (properties-without who runner name)
      (let loop ((rest (test-result-alist (check-runner who runner))))
        (cond ((null? rest) '())
              ((eq? (caar rest) name) (cdr rest))
              (else (cons (car rest) (loop (cdr rest)))))))

    (define (test-result-set! runner name value)
      (let ((others (properties-without 'test-result-set! runner name)))
        (set-runner-properties! runner (cons (cons name value) others))))

    (define (test-result-remove runner name)
      (set-runner-properties! runner (properties-without 'test-result-remove runner name)))

    (define (test-result-clear runner) (set-runner-properties! (check-runner 'test-result-clear runner) '()))

    (define test-result-kind
      (case-lambda
        (() (test-result-kind (current-runner 'test-result-kind)))
        ((runner) (test-result-ref (check-runner 'test-result-kind runner) 'result-kind))))

    (define test-passed?
      (case-lambda
        (() (test-passed? (current-runner 'test-passed?)))
        ((runner) (and (memq (test-result-kind (check-runner 'test-passed? runner)) '(pass xpass)) #t))))))
