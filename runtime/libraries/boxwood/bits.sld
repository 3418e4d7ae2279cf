;; What SRFI 143 and SRFI 151 both do to strings of bits. Callers check their own arguments.
(define-library (boxwood bits)
  (import-on-use (boxwood internal))
  (export blend bit-at? with-bit lowest-bit field-mask field-of with-field rotate-field reverse-field)
  (begin
    (define-syntax blend
      (syntax-rules ()
        ((_ mask ones zeros)
         (let ((base zeros)) (bitwise-xor base (bitwise-and mask (bitwise-xor ones base)))))))

    (define (bit-at? index integer)
      (if (fixnum? integer) (odd? (arithmetic-shift integer (- (min index 62)))) (%bit-set? index integer)))

    (define (with-bit index integer set?)
      (if (eq? set? (bit-at? index integer)) integer (bitwise-xor integer (arithmetic-shift 1 index))))

    (define (lowest-bit integer)
      (if (eq? integer 0) -1 (integer-length (bitwise-and (bitwise-not integer) (- integer 1)))))

    (define-syntax low-mask (syntax-rules () ((_ width) (bitwise-not (arithmetic-shift -1 width)))))

    (define (field-mask start end) (arithmetic-shift (low-mask (- end start)) start))

    (define-syntax field-of
      (syntax-rules ()
        ((_ integer start end) (bitwise-and (arithmetic-shift integer (- start)) (low-mask (- end start))))))

    (define (with-field integer field start end)
      (blend (field-mask start end) (arithmetic-shift field start) integer))

    (define (rotate-field integer count start end)
      (if (= start end)
          integer
          (let* ((width (- end start))
                 (split (- width (modulo count width)))
                 (field (field-of integer start end)))
            (with-field integer
                        (bitwise-ior (arithmetic-shift (field-of field 0 split) (- width split))
                                     (arithmetic-shift field (- split)))
                        start end))))

    (define (reverse-field integer start end)
      (with-field integer (reversed (field-of integer start end) (- end start)) start end))

    ;; Halving keeps a wide field from taking quadratic time.
    (define (reversed field width)
      (if (> width 60)
          (let ((half (quotient width 2)))
            (bitwise-ior (arithmetic-shift (reversed (field-of field 0 half) half) (- width half))
                         (reversed (arithmetic-shift field (- half)) (- width half))))
          (do ((left width (- left 1))
               (rest field (arithmetic-shift rest -1))
               (result 0 (bitwise-ior (arithmetic-shift result 1) (bitwise-and rest 1))))
              ((zero? left) result))))))
