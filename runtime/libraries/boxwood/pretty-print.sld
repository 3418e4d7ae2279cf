;; `write`, with line breaks and indentation.
;;
;; The value is first turned into a tree of texts and groups, each group knowing its width on one line.
;; Laying that out takes one pass, and indentation is bounded, so the time is linear.
(define-library (boxwood pretty-print)
  (import (boxwood internal) (scheme base))
  (import-on-use (boxwood table))
  (export pretty-print)
  (begin
    (define line-width 79)
    (define deepest-indentation 60)
    ;; The operands of a longer operator start on a line of their own.
    (define longest-hanging-operator 16)

    (define pretty-print
      (case-lambda
        ((value) (pretty-print value (current-output-port)))
        ((value port)
         (unless (and (output-port? port) (textual-port? port) (output-port-open? port))
           (%wrong-argument 'pretty-print "an open textual output port" port))
         (lay-out (measure value (find-cycles value)) 0 0 port)
         (newline port))))

    ;; A table in which the pairs and vectors that occur inside themselves are `cyclic`.
    (define (find-cycles root)
      (let ((states (make-table eq? #f #f)))
        (let visit ((value root))
          (when (or (pair? value) (vector? value))
            (case (table-ref states value #f)
              ((open) (table-set! states value 'cyclic))
              ((#f) (table-set! states value 'open)
                    (cond ((pair? value) (visit (car value)) (visit (cdr value)))
                          (else (vector-for-each visit value)))
                    (when (eq? (table-ref states value #f) 'open) (table-set! states value 'done))))))
        states))

    ;; `operator` is the symbol that starts a list, or false. With no `closing`, the group is only a prefix.
    (define-record-type group
      (make-group opening items closing operator width)
      group?
      (opening group-opening)
      (items group-items)
      (closing group-closing)
      (operator group-operator)
      (width group-width))

    (define (width node) (if (group? node) (group-width node) (string-length node)))

    (define (enclose opening items operator)
      (let sum ((rest items) (total (+ (string-length opening) (max 1 (length items)))))
        (if (null? rest)
            (make-group opening items ")" operator total)
            (sum (cdr rest) (+ total (width (car rest)))))))

    ;; A long text is not copied again, or a run of quotes would take quadratic time.
    (define (prefix text node)
      (if (or (group? node) (> (width node) line-width))
          (make-group text (list node) #f #f (+ (string-length text) (width node)))
          (string-append text node)))

    (define (written value)
      (let ((port (open-output-string)))
        (write value port)
        (get-output-string port)))

    ;; Replaces `cyclic` in `states` by a label's number when it meets the object.
    (define (measure root states)
      (define labels 0)
      (define (plain-pair? value) (and (pair? value) (eq? (table-ref states value #f) 'done)))
      (define (node value)
        (let ((state (and (or (pair? value) (vector? value)) (table-ref states value #f))))
          (cond ((not state) (written value))
                ((number? state) (string-append "#" (number->string state) "#"))
                ((eq? state 'done) (contents value))
                (else (let ((label (string-append "#" (number->string labels) "=")))
                        (table-set! states value labels)
                        (set! labels (+ labels 1))
                        (prefix label (contents value)))))))
      (define (contents value)
        (cond ((vector? value) (enclose "#(" (map node (vector->list value)) #f))
              ((abbreviation value) => (lambda (text) (prefix text (node (cadr value)))))
              (else (enclose "(" (items value) (and (symbol? (car value)) (car value))))))
      (define (items pair)
        (let ((first (node (car pair))) (rest (cdr pair)))
          (cond ((null? rest) (list first))
                ((plain-pair? rest) (cons first (items rest)))
                (else (list first (prefix ". " (node rest)))))))
      (define (abbreviation pair)
        (and (plain-pair? (cdr pair))
             (null? (cddr pair))
             (case (car pair)
               ((quote) "'")
               ((quasiquote) "`")
               ((unquote) (if (starts-with-at? (cadr pair)) ", " ","))
               ((unquote-splicing) ",@")
               (else #f))))
      (node root))

    (define (starts-with-at? value)
      (and (symbol? value) (eqv? (string-ref (written value) 0) #\@)))

    ;; How many operands of a special form stay on its first line. False for a call or data.
    (define (header-length operator operands)
      (case operator
        ((begin case-lambda delay delay-force match-lambda match-lambda*) 0)
        ((let match-let)
         (if (and (pair? operands) (string? (car operands)) (not (equal? (car operands) "()"))) 2 1))
        ((case define define-library define-record-type define-syntax define-values do guard lambda let*
          let*-values let-syntax let-values letrec letrec* letrec-syntax match match-let* parameterize
          syntax-rules unless when)
         1)
        (else #f)))

    (define (write-flat node port)
      (cond ((string? node) (write-string node port))
            (else (write-string (group-opening node) port)
                  (let loop ((rest (group-items node)))
                    (when (pair? rest)
                      (write-flat (car rest) port)
                      (when (pair? (cdr rest)) (write-char #\space port))
                      (loop (cdr rest))))
                  (when (group-closing node) (write-string (group-closing node) port)))))

    ;; Writes `node` from `column`, leaving room for `trailing` closing parentheses. Gives the column after it.
    (define (lay-out node column trailing port)
      (cond ((or (string? node) (null? (group-items node)) (fits? node column trailing))
             (write-flat node port)
             (+ column (width node)))
            (else
             (write-string (group-opening node) port)
             (let ((inside (+ column (string-length (group-opening node)))))
               (if (group-closing node)
                   (let ((end (lay-out-items node inside (+ trailing 1) port)))
                     (write-string (group-closing node) port)
                     (+ end 1))
                   (lay-out (car (group-items node)) inside trailing port))))))

    (define (fits? node column trailing) (<= (+ column (width node) trailing) line-width))

    (define (lay-out-items node inside trailing port)
      (let* ((items (group-items node))
             (operator (group-operator node))
             (header (header-length operator (cdr items)))
             (fills? (and (not header) (all-atoms? items))))
        (define (arrange leading indentation)
          (let loop ((rest items) (leading leading) (column inside))
            (let ((end (lay-out (car rest) column (if (null? (cdr rest)) trailing 0) port))
                  (rest (cdr rest)))
              (cond ((null? rest) end)
                    ((or (> leading 0)
                         (and fills? (fits? (car rest) (+ end 1) (if (null? (cdr rest)) trailing 0))))
                     (write-char #\space port)
                     (loop rest (- leading 1) (+ end 1)))
                    (else (loop rest 0 (new-line indentation port)))))))
        (cond (header (arrange header (+ inside 1)))
              ((or fills? (not operator)) (arrange 0 inside))
              ((and (<= (width (car items)) longest-hanging-operator) (< inside (/ line-width 2)))
               (arrange 1 (+ inside (width (car items)) 1)))
              (else (arrange 0 inside)))))

    (define (all-atoms? items) (or (null? items) (and (string? (car items)) (all-atoms? (cdr items)))))

    (define (new-line indentation port)
      (let ((column (min indentation deepest-indentation)))
        (newline port)
        (write-string (make-string column #\space) port)
        column))))
