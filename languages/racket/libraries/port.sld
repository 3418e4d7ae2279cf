;; racket/port
(define-library (boxwood racket port)
  (import-on-use (boxwood internal) (boxwood racket arguments) (only (boxwood racket ports) read)
                 (only (boxwood racket output) current-input-port current-output-port display))
  (export call-with-input-string call-with-output-string display-lines
          port->lines port->list port->string with-input-from-string with-output-to-string)
  (begin
    (define (call-with-output-string procedure)
      (let ((port (open-output-string)))
        (procedure port)
        (get-output-string port)))

    (define (with-output-to-string thunk)
      (call-with-output-string (lambda (port) (parameterize ((current-output-port port)) (thunk)))))

    (define (call-with-input-string text procedure) (procedure (open-input-string text)))

    (define (with-input-from-string text thunk)
      (parameterize ((current-input-port (open-input-string text))) (thunk)))

    (define display-lines
      (optional display-lines (items) ((port (current-output-port)))
        (do ((rest items (cdr rest))) ((null? rest)) (display (car rest) port) (newline port))))

    (define port->list
      (optional port->list () ((read-item read) (port (current-input-port)))
        (do ((item (read-item port) (read-item port))
             (items '() (cons item items)))
            ((eof-object? item) (reverse items)))))

    (define port->lines (optional port->lines () ((port (current-input-port))) (port->list read-line port)))

    (define port->string
      (optional port->string () ((port (current-input-port))) (list->string (port->list read-char port))))))
