;; racket/pretty. A list that does not fit on its line gets a line for each item.
(define-library (boxwood racket pretty)
  (import-on-use (boxwood internal) (boxwood racket arguments)
                 (only (boxwood racket output) current-output-port text-of))
  (export pretty-display pretty-format pretty-print pretty-write)
  (begin
    (define columns 79)

    ;; `closing` brackets will follow on the last line. Within a quote, `mode` is 1, as for `write`.
    (define (lay-out object mode column closing port)
      (let* ((text (text-of object mode))
             (is-quoted (and (= mode 2) (pair? object) (char=? (string-ref text 0) #\'))))
        (if (or (<= (+ column (string-length text) closing) columns)
                (not (and (pair? object) (list? object) (memv (string-ref text 0) '(#\' #\()))))
            (write-string text port)
            (let* ((is-call (and (= mode 2) (not is-quoted)))
                   (indent (+ column (if is-quoted 2 1))))
              (write-string (cond (is-quoted "'(") (is-call "(list") (else "(")) port)
              (do ((rest object (cdr rest)))
                  ((null? rest) (write-string ")" port))
                (when (or is-call (not (eq? rest object)))
                  (newline port)
                  (write-string (make-string indent #\space) port))
                (lay-out (car rest) (if is-quoted 1 mode) indent (if (null? (cdr rest)) (+ closing 1) 0)
                         port))))))

    (define-syntax printer
      (syntax-rules ()
        ((_ name mode)
         (optional name (object) ((port (current-output-port)))
           (lay-out object mode 0 0 port)
           (newline port)))))

    (define pretty-display (printer pretty-display 0))
    (define pretty-write (printer pretty-write 1))
    (define pretty-print (printer pretty-print 2))

    (define (pretty-format object)
      (let ((port (open-output-string)))
        (lay-out object 2 0 0 port)
        (get-output-string port)))))
