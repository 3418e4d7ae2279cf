;; racket/sequence
(define-library (boxwood racket sequence)
  (import-on-use (boxwood internal) (boxwood racket sequences) (boxwood racket stream))
  (export sequence->list sequence->stream sequence-filter sequence-fold sequence-for-each sequence-length
          sequence-map sequence-ref)
  (begin
    (define (sequence->stream items) (cursor->stream (cursor-for 'sequence->stream items)))
    (define (sequence->list items) (stream->list (sequence->stream items)))
    (define (sequence-length items) (stream-length (sequence->stream items)))
    (define (sequence-ref items index) (stream-ref (sequence->stream items) index))
    (define (sequence-map procedure items) (stream-map procedure (sequence->stream items)))
    (define (sequence-filter keep? items) (stream-filter keep? (sequence->stream items)))
    (define (sequence-fold combine initial items) (stream-fold combine initial (sequence->stream items)))
    (define (sequence-for-each visit items) (stream-for-each visit (sequence->stream items)))))
