;; racket/format
(define-library (boxwood racket format)
  (import-on-use (boxwood internal) (boxwood racket arguments) (only (boxwood racket output) text-of)
                 (only (boxwood racket pairs) foldl))
  (export ~a ~e ~r ~s ~v)
  (begin
    (define (padding pad count)
      (check '~a (and (string? pad) (> (string-length pad) 0)) "non-empty-string?" pad)
      (do ((text (make-string count #\space))
           (index 0 (+ index 1)))
          ((= index count) text)
        (string-set! text index (string-ref pad (remainder index (string-length pad))))))

    (define (padded text width align left-pad right-pad)
      (let* ((missing (max 0 (- width (string-length text))))
             (left (case align
                     ((left) 0)
                     ((right) missing)
                     ((center) (quotient missing 2))
                     (else (%wrong-argument '~a "(or/c 'left 'center 'right)" align)))))
        (string-append (padding left-pad left) text (padding right-pad (- missing left)))))

    (define (limited text width marker)
      (if (and width (> (string-length text) width))
          (string-append (substring text 0 (max 0 (- (exact width) (string-length marker)))) marker)
          text))

    (define (joined objects mode separator)
      (if (null? objects)
          ""
          (foldl (lambda (object text) (string-append text separator (text-of object mode)))
                 (text-of (car objects) mode)
                 (cdr objects))))

    (define-syntax formatter
      (syntax-rules ()
        ((_ name mode usual-separator usual-marker)
         (keyword-lambda name
             ((separator |#:separator| usual-separator) (width |#:width| #f) (most |#:max-width| width)
              (least |#:min-width| (or width 0))
              (marker |#:limit-marker| usual-marker)
              (align |#:align| 'left)
              (pad |#:pad-string| " ")
              (left-pad |#:left-pad-string| pad)
              (right-pad |#:right-pad-string| pad))
           (lambda objects
             (padded (limited (joined objects mode separator) most marker) least align left-pad
                     right-pad))))))

    (define ~a (formatter ~a 0 "" ""))
    (define ~s (formatter ~s 1 " " "..."))
    (define ~v (formatter ~v 2 " " "..."))
    (define ~e (formatter ~e 3 " " "..."))

    ;; `precision` is the most places, or `(= places)`. Halves are rounded away from zero.
    (define (positional magnitude precision base)
      (let* ((places (if (pair? precision) (cadr precision) precision))
             (scale (expt base places))
             (scaled (floor (+ (* magnitude scale) 1/2)))
             (whole (number->string (quotient scaled scale) base))
             (fraction (number->string (+ scale (remainder scaled scale)) base)))
        (let trim ((end (string-length fraction)))
          (cond ((pair? precision) (string-append whole "." (substring fraction 1)))
                ((= end 1) whole)
                ((char=? (string-ref fraction (- end 1)) #\0) (trim (- end 1)))
                (else (string-append whole "." (substring fraction 1 end)))))))

    (define ~r
      (keyword-lambda ~r ((precision |#:precision| 6) (least |#:min-width| 1) (pad |#:pad-string| " ")
                          (sign |#:sign| #f) (base |#:base| 10))
        (lambda (number)
          (check '~r (rational? number) "a rational number" number)
          (string-append (cond ((or (negative? number) (eqv? number -0.0)) "-")
                               ((or (eq? sign '++) (and (eq? sign '+) (positive? number))) "+")
                               (else ""))
                         (padded (positional (abs (exact number)) precision base) least 'right pad pad)))))))
