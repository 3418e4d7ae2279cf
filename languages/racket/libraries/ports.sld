;; The procedures of racket/base on input and on files.
(define-library (boxwood racket ports)
  (import-on-use (boxwood internal) (prefix (only (boxwood internal) open-output-file read-line) core:)
                 (boxwood racket arguments) (only (boxwood racket exceptions) raise-arguments-error)
                 (only (boxwood racket immutability) build-datum)
                 (only (boxwood racket output) current-input-port current-output-port))
  (export call-with-input-file call-with-output-file eof open-output-file read read-line with-input-from-file
          with-output-to-file)
  (begin
    (define eof (eof-object))

    (define read (optional read () ((port (current-input-port))) (build-datum (%racket-read port) values)))

    ;; Any line ending will do, whatever the mode.
    (define read-line (optional read-line () ((port (current-input-port)) (mode 'any)) (core:read-line port)))

    (define (using port procedure)
      (let ((results (procedure port)))
        (close-port port)
        results))

    (define (call-with-input-file file procedure) (using (open-input-file file) procedure))

    (define (with-input-from-file file thunk)
      (call-with-input-file file (lambda (port) (parameterize ((current-input-port port)) (thunk)))))

    (define (open-for-writing who file exists)
      (check who (memq exists '(error replace truncate truncate/replace))
             "(or/c 'error 'replace 'truncate 'truncate/replace)" exists)
      (when (and (eq? exists 'error) (file-exists? file))
        (raise-arguments-error who "file exists" "path" file))
      (core:open-output-file file))

    (define open-output-file
      (keyword-lambda open-output-file ((exists |#:exists| 'error))
        (lambda (file) (open-for-writing 'open-output-file file exists))))

    (define call-with-output-file
      (keyword-lambda call-with-output-file ((exists |#:exists| 'error))
        (lambda (file procedure) (using (open-for-writing 'call-with-output-file file exists) procedure))))

    (define with-output-to-file
      (keyword-lambda with-output-to-file ((exists |#:exists| 'error))
        (lambda (file thunk)
          (using (open-for-writing 'with-output-to-file file exists)
                 (lambda (port) (parameterize ((current-output-port port)) (thunk)))))))))
