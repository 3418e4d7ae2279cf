;; The procedures on strings and symbols that Advanced Student adds to Racket's. It has strings of one
;; letter where Racket has characters.
(define-library (boxwood student strings)
  (import-on-use (boxwood internal) (only (scheme base) map) (boxwood student support) (boxwood student arguments))
  (export explode implode int->string replicate string->int string-alphabetic? string-contains-ci?
          string-contains? string-ith string-lower-case? string-numeric? string-upper-case? string-whitespace?
          symbol=?)
  (begin
    (define (letter? object) (and (string? object) (= (string-length object) 1)))

    (define (every? right? items) (or (null? items) (and (right? (car items)) (every? right? (cdr items)))))

    (define (letters? object) (and (list? object) (every? letter? object)))

    (define (code-point? object) (and (natural? object) (or (< object #xD800) (< #xDFFF object #x110000))))

    (define (explode text)
      (check 'explode string? "a string" text)
      (map string (string->list text)))

    (define (implode letters)
      (check 'implode letters? "a list of 1-letter strings" letters)
      (list->string (map string->char letters)))

    (define (string->char letter) (string-ref letter 0))

    (define (string->int letter)
      (check 'string->int letter? "a 1-letter string" letter)
      (char->integer (string->char letter)))

    (define (int->string code)
      (check 'int->string code-point? "an exact integer in [0,55295] or [57344 1114111]" code)
      (string (integer->char code)))

    (define (string-ith text index)
      (check 'string-ith string? "a string for the first argument" text)
      (check 'string-ith natural? "a natural number for the second argument" index)
      (unless (< index (string-length text))
        (error 'string-ith "expected an exact integer in [0, " (string-length text)
               ") (i.e., less than the length of the given string) for the second argument, "
               "but received " index))
      (string (string-ref text index)))

    (define (replicate count text)
      (check 'replicate natural? "a natural number" count)
      (check 'replicate string? "a string" text)
      (let ((copies (make-string (* count (string-length text)))))
        (do ((start 0 (+ start (string-length text))))
            ((= start (string-length copies)) copies)
          (string-copy! copies start text))))

    (define (made-of? who kind? text)
      (check who string? "a string" text)
      (every? kind? (string->list text)))

    (define (string-alphabetic? text) (made-of? 'string-alphabetic? char-alphabetic? text))
    (define (string-lower-case? text) (made-of? 'string-lower-case? char-lower-case? text))
    (define (string-numeric? text) (made-of? 'string-numeric? char-numeric? text))
    (define (string-upper-case? text) (made-of? 'string-upper-case? char-upper-case? text))
    (define (string-whitespace? text) (made-of? 'string-whitespace? char-whitespace? text))

    ;; The part comes first, unlike in Racket.
    (define (contains? who same? part text)
      (check who string? "a string" part)
      (check who string? "a string" text)
      (let loop ((start 0) (end (string-length part)))
        (and (<= end (string-length text))
             (or (same? part (substring text start end)) (loop (+ start 1) (+ end 1))))))

    (define (string-contains? part text) (contains? 'string-contains? string=? part text))
    (define (string-contains-ci? part text) (contains? 'string-contains-ci? string-ci=? part text))

    (define (symbol=? one other)
      (cond ((not (symbol? one)) (error 'symbol=? "expects a symbol as 1st argument, given " (shown one)))
            ((symbol? other) (eq? one other))
            (else (error 'symbol=? "expects a symbol as 2nd argument, given " (shown other)))))))
