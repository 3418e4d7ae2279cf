;; Printing values and filling in format strings.
(define-library (boxwood racket output)
  (import-on-use (boxwood internal) (prefix (only (boxwood internal) write-string) core:)
                 (boxwood racket arguments) (only (boxwood racket exceptions) raise-contract-error))
  (export formatted print-result text-of
          current-error-port current-input-port current-output-port display displayln eprintf format fprintf
          print printf println write write-string writeln)
  (begin
    (define current-input-port (%port-parameter 0))
    (define current-output-port (%port-parameter 1))
    (define current-error-port (%port-parameter 2))

    ;; The modes are those of `%racket-text`. Being recursive, this and `print-result` are never inlined.
    (define (emit who object mode port)
      (check who (output-port? port) "an output port" port)
      (let ((text (if (and (string? object) (eq? mode 0)) object (%racket-text object mode))))
        (if (string? text)
            (core:write-string text port)
            (do ((pieces text (cdr pieces)))
                ((null? pieces))
              (let ((piece (car pieces)))
                (if (string? piece)
                    (emit who piece 0 port)
                    ((car piece) (cadr piece) port (caddr piece))))))))

    (define (text-of object mode)
      (let ((text (%racket-text object mode)))
        (if (string? text)
            text
            (let ((port (open-output-string)))
              (emit 'format object mode port)
              (get-output-string port)))))

    (define (emit-line who object mode port)
      (emit who object mode port)
      (newline port))

    (define-syntax printer
      (syntax-rules ()
        ((_ how who mode)
         (case-lambda ((object) (how who object mode (current-output-port)))
                      ((object port) (how who object mode port))))))

    (define display (printer emit 'display 0))
    (define write (printer emit 'write 1))
    (define print (printer emit 'print 2))
    (define displayln (printer emit-line 'displayln 0))
    (define writeln (printer emit-line 'writeln 1))
    (define println (printer emit-line 'println 2))

    (define (print-result results)
      (let ((all (%values->list results)))
        (cond ((not (and (pair? all) (eq? (car all) results)))
               (do ((rest all (cdr rest))) ((null? rest)) (print-result (car rest))))
              ((not (eq? results (if #f #f))) (println results)))))

    (define write-string
      (optional write-string (text) ((port (current-output-port)) (start 0) (end #f))
        (if end (core:write-string text port start end) (core:write-string text port start))
        (- (or end (string-length text)) start)))

    (define (format pattern . arguments) (formatted 'format pattern arguments))
    (define (printf pattern . arguments)
      (emit 'printf (formatted 'printf pattern arguments) 0 (current-output-port)))
    (define (eprintf pattern . arguments)
      (emit 'eprintf (formatted 'eprintf pattern arguments) 0 (current-error-port)))
    (define (fprintf port pattern . arguments) (emit 'fprintf (formatted 'fprintf pattern arguments) 0 port))

    (define (formatted who pattern arguments)
      (check who (string? pattern) "a string" pattern)
      (let ((port (open-output-string)) (end (string-length pattern)))
        (let scan ((index 0) (rest arguments) (wanted 0))
          (cond ((= index end)
                 (unless (= wanted (length arguments))
                   (refuse-format who arguments "format string requires " (number->string wanted)
                                  " arguments, given " (number->string (length arguments))))
                 (get-output-string port))
                ((not (char=? (string-ref pattern index) #\~))
                 (write-char (string-ref pattern index) port)
                 (scan (+ index 1) rest wanted))
                ((= (+ index 1) end) (refuse-tag who arguments ""))
                (else
                 (let* ((is-cut (and (char=? (string-ref pattern (+ index 1)) #\.) (< (+ index 2) end)))
                        (next (+ index (if is-cut 3 2)))
                        (tag (char-downcase (string-ref pattern (- next 1)))))
                   (case tag
                     ((#\~) (write-char #\~ port) (scan next rest wanted))
                     ((#\n #\%) (newline port) (scan next rest wanted))
                     ((#\a #\s #\v #\e #\c #\b #\o #\x)
                      (when (pair? rest)
                        (core:write-string (argument-text who arguments tag (car rest)) port))
                      (scan next (if (pair? rest) (cdr rest) rest) (+ wanted 1)))
                     (else (unless (char-whitespace? tag) (refuse-tag who arguments (string tag)))
                           (scan (after-blanks pattern (- next 1)) rest wanted)))))))))

    (define (argument-text who arguments tag object)
      (define (refuse wanted)
        (refuse-format who arguments "format string requires " wanted ", given something else"))
      (case tag
        ((#\a) (text-of object 0))
        ((#\s) (text-of object 1))
        ((#\v) (text-of object 2))
        ((#\e) (text-of object 3))
        ((#\c) (if (char? object) (string object) (refuse "a character")))
        (else (if (and (number? object) (exact? object))
                  (number->string object (case tag ((#\b) 2) ((#\o) 8) (else 16)))
                  (refuse "an exact integer")))))

    ;; Skips whitespace, but no second line break.
    (define (after-blanks pattern start)
      (let skip ((index start) (has-broken #f))
        (let ((next (and (< index (string-length pattern)) (string-ref pattern index))))
          (if (and next (char-whitespace? next) (not (and has-broken (char=? next #\newline))))
              (skip (+ index 1) (or has-broken (char=? next #\newline)))
              index))))

    (define (refuse-tag who arguments tag)
      (refuse-format who arguments "ill-formed pattern string\n  explanation: tag `~" tag "` not allowed"))

    (define (refuse-format who arguments . texts)
      (do ((rest arguments (cdr rest))
           (listed (if (null? arguments) "" "; arguments were:")
                   (string-append listed " " (text-of (car rest) 3))))
          ((null? rest)
           (raise-contract-error (symbol->string who) ": " (apply string-append texts) listed))))))
