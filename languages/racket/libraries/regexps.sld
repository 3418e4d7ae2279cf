;; Regular expressions on strings.
(define-library (boxwood racket regexps)
  (import-on-use (boxwood internal) (boxwood racket arguments) (only (boxwood racket pairs) foldr map))
  (export match-ranges pieces-between

          pregexp pregexp? regexp regexp-match regexp-match* regexp-match-exact? regexp-match-positions
          regexp-match? regexp-quote regexp-replace regexp-replace* regexp-split regexp?)
  (begin
    (define regexp-type (%make-library-type 'regexp '(source is-perl compiled) 'regexp #f))

    (define (make-regexp who source is-perl)
      (check who (string? source) "a string" source)
      (%record regexp-type (string-copy source) is-perl (%make-regexp source is-perl)))

    (define (regexp source) (make-regexp 'regexp source #f))
    (define (pregexp source) (make-regexp 'pregexp source #t))
    (define (regexp? object) (%record? object regexp-type))
    (define (pregexp? object) (and (regexp? object) (%field object 2)))

    (define (regexp-quote text)
      (list->string (foldr (lambda (character rest)
                             (if (memv character (string->list "\\^$.|?*+()[]{}"))
                                 (cons #\\ (cons character rest))
                                 (cons character rest)))
                           '()
                           (string->list text))))

    ;; For each match, the ranges of its groups.
    (define (matches who pattern text wants-all?)
      (check who (or (regexp? pattern) (string? pattern)) "(or/c regexp? string?)" pattern)
      (check who (string? text) "a string" text)
      (%search-regexp (%field (if (string? pattern) (regexp pattern) pattern) 3) text wants-all?))

    (define (match-ranges who pattern text) (map car (matches who pattern text #t)))

    (define (first-match who pattern text)
      (let ((found (matches who pattern text #f)))
        (and (pair? found) (car found))))

    (define (texts text ranges)
      (map (lambda (range) (and range (substring text (car range) (cdr range)))) ranges))

    (define (regexp-match-positions pattern text) (first-match 'regexp-match-positions pattern text))
    (define (regexp-match? pattern text) (pair? (first-match 'regexp-match? pattern text)))
    (define (regexp-match* pattern text) (texts text (match-ranges 'regexp-match* pattern text)))

    (define (regexp-match pattern text)
      (let ((ranges (first-match 'regexp-match pattern text)))
        (and ranges (texts text ranges))))

    (define (regexp-match-exact? pattern text)
      (let ((ranges (first-match 'regexp-match-exact? pattern text)))
        (and ranges (equal? (car ranges) (cons 0 (string-length text))))))

    (define (pieces-between text ranges)
      (let cut ((start 0) (rest ranges))
        (if (null? rest)
            (list (substring text start))
            (cons (substring text start (caar rest)) (cut (cdar rest) (cdr rest))))))

    (define (regexp-split pattern text) (pieces-between text (match-ranges 'regexp-split pattern text)))

    (define (regexp-replace pattern text insert)
      (replace text (matches 'regexp-replace pattern text #f) insert))
    (define (regexp-replace* pattern text insert)
      (replace text (matches 'regexp-replace* pattern text #t) insert))

    (define (replace text found insert)
      (let ((port (open-output-string)))
        (let copy ((start 0) (rest found))
          (if (null? rest)
              (write-string text port start)
              (let ((groups (texts text (car rest))))
                (write-string text port start (caaar rest))
                (if (procedure? insert)
                    (write-string (apply insert groups) port)
                    (write-insert (string->list insert) groups port))
                (copy (cdaar rest) (cdr rest)))))
        (get-output-string port)))

    ;; `&` stands for the match, and a backslash with a digit for a group.
    (define (write-insert characters groups port)
      (unless (null? characters)
        (let* ((is-escape (and (char=? (car characters) #\\) (pair? (cdr characters))))
               (rest (if is-escape (cdr characters) characters))
               (group (if is-escape (digit-value (car rest)) (and (char=? (car rest) #\&) 0))))
          (if group
              (write-string (or (and (< group (length groups)) (list-ref groups group)) "") port)
              (write-char (car rest) port))
          (write-insert (cdr rest) groups port))))))
