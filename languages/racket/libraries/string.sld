;; racket/string
(define-library (boxwood racket string)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket pairs)
                 (only (boxwood racket regexps) match-ranges pieces-between regexp?))
  (export non-empty-string? string-append* string-contains? string-join string-normalize-spaces string-prefix?
          string-replace string-split string-suffix? string-trim)
  (begin
    (define (check-string who text) (check who (string? text) "a string" text))
    (define (non-empty-string? object) (and (string? object) (> (string-length object) 0)))
    (define (string-append* first . more) (apply string-append (apply list* first more)))

    (define (occurs-at? text part start)
      (and (<= 0 start (- (string-length text) (string-length part)))
           (let compare ((index 0))
             (or (= index (string-length part))
                 (and (char=? (string-ref text (+ start index)) (string-ref part index))
                      (compare (+ index 1)))))))

    (define (string-prefix? text part)
      (check-string 'string-prefix? text)
      (check-string 'string-prefix? part)
      (occurs-at? text part 0))

    (define (string-suffix? text part)
      (check-string 'string-suffix? text)
      (check-string 'string-suffix? part)
      (occurs-at? text part (- (string-length text) (string-length part))))

    (define (string-contains? text part)
      (check-string 'string-contains? text)
      (check-string 'string-contains? part)
      (let search ((start 0))
        (and (<= start (string-length text)) (or (occurs-at? text part start) (search (+ start 1))))))

    ;; Where `separator` occurs: a string, a regular expression, or #f for runs of whitespace.
    (define (occurrences who text separator repeats?)
      (check-string who text)
      (check who (or (not separator) (string? separator) (regexp? separator)) "(or/c string? regexp?)"
             separator)
      (let ((ranges (if (regexp? separator)
                        (match-ranges who separator text)
                        (plain-occurrences text separator))))
        (if (or repeats? (not separator))
            (foldr (lambda (range after)
                     (if (and (pair? after) (= (cdr range) (caar after)))
                         (cons (cons (car range) (cdar after)) (cdr after))
                         (cons range after)))
                   '()
                   ranges)
            ranges)))

    (define (plain-occurrences text separator)
      (let ((size (if separator (string-length separator) 1)))
        (let search ((start 0) (found '()))
          (cond ((> (+ start size) (string-length text)) (reverse found))
                ((if separator (occurs-at? text separator start) (char-whitespace? (string-ref text start)))
                 (search (+ start (max size 1)) (cons (cons start (+ start size)) found)))
                (else (search (+ start 1) found))))))

    (define (trimmed who text separator left? right? repeats?)
      (let* ((ranges (occurrences who text separator repeats?))
             (size (string-length text))
             (start (if (and left? (pair? ranges) (zero? (caar ranges))) (cdar ranges) 0))
             (final (and right? (pair? ranges) (car (reverse ranges)))))
        (substring text start (if (and final (= (cdr final) size)) (max start (car final)) size))))

    (define string-trim
      (keyword-lambda string-trim ((left? |#:left?| #t) (right? |#:right?| #t) (repeats? |#:repeat?| #f))
        (optional string-trim (text) ((separator #f))
          (trimmed 'string-trim text separator left? right? repeats?))))

    (define (split who text separator trims? repeats?)
      (let ((text (trimmed who text separator trims? trims? repeats?)))
        (if (string=? text "") '() (pieces-between text (occurrences who text separator repeats?)))))

    (define string-split
      (keyword-lambda string-split ((trims? |#:trim?| #t) (repeats? |#:repeat?| #f))
        (optional string-split (text) ((separator #f)) (split 'string-split text separator trims? repeats?))))

    (define (joined texts separator before-last)
      (let ((port (open-output-string)))
        (do ((rest texts (cdr rest)))
            ((null? rest) (get-output-string port))
          (unless (eq? rest texts) (write-string (if (null? (cdr rest)) before-last separator) port))
          (write-string (car rest) port))))

    (define string-join
      (keyword-lambda string-join
          ((before-first |#:before-first| "") (before-last |#:before-last| #f) (after-last |#:after-last| ""))
        (optional string-join (texts) ((separator " "))
          (check 'string-join (and (list? texts) (andmap string? texts)) "(listof string?)" texts)
          (check-string 'string-join separator)
          (string-append before-first (joined texts separator (or before-last separator)) after-last))))

    (define string-normalize-spaces
      (optional string-normalize-spaces (text) ((separator #f) (space " "))
        (joined (split 'string-normalize-spaces text separator #t #f) space space)))

    (define string-replace
      (keyword-lambda string-replace ((all? |#:all?| #t))
        (lambda (text from to)
          (check-string 'string-replace to)
          (let ((ranges (occurrences 'string-replace text from #f)))
            (joined (pieces-between text (if (or all? (null? ranges)) ranges (list (car ranges)))) to
                    to)))))))
