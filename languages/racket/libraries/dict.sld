;; racket/dict, for hashes and association lists.
(define-library (boxwood racket dict)
  (import-on-use (boxwood internal) (boxwood racket arguments) (boxwood racket hashes) (boxwood racket pairs)
                 (only (boxwood racket exceptions) raise-contract-error)
                 (only (boxwood racket sequences) make-sequence))
  (export dict->list dict-count dict-empty? dict-for-each dict-has-key? dict-keys dict-map dict-ref
          dict-remove dict-remove! dict-set dict-set! dict-update dict-update! dict-values dict? in-dict)
  (declare (mutates-record hash) dict-remove! dict-set! dict-update!)
  (begin
    (define (dict? object) (or (hash? object) (and (list? object) (andmap pair? object))))

    (define (entries who dict)
      (check who (dict? dict) "dict?" dict)
      (if (hash? dict) (hash->list dict) dict))

    (define (dict->list dict) (entries 'dict->list dict))
    (define (dict-keys dict) (map car (entries 'dict-keys dict)))
    (define (dict-values dict) (map cdr (entries 'dict-values dict)))
    (define (dict-count dict) (if (hash? dict) (hash-count dict) (length (entries 'dict-count dict))))
    (define (dict-empty? dict) (zero? (dict-count dict)))

    (define (dict-map dict procedure)
      (map (lambda (entry) (procedure (car entry) (cdr entry))) (entries 'dict-map dict)))

    (define (dict-for-each dict visit) (dict-map dict visit) (if #f #f))
    (define (in-dict dict) (make-sequence (lambda () (dict-map dict values))))

    (define (dict-has-key? dict key)
      (if (hash? dict) (hash-has-key? dict key) (pair? (assoc key (entries 'dict-has-key? dict)))))

    (define dict-ref
      (case-lambda
        ((dict key)
         (if (hash? dict)
             (hash-ref dict key)
             (dict-ref dict key
                       (lambda ()
                         (raise-contract-error "dict-ref: no value for key: " (%racket-text key 3)
                                               " in: " (%racket-text dict 3))))))
        ((dict key default)
         (cond ((hash? dict) (hash-ref dict key default))
               ((assoc key (entries 'dict-ref dict)) => cdr)
               ((procedure? default) (default))
               (else default)))))

    (define (dict-set dict key value)
      (cond ((hash? dict) (hash-set dict key value))
            ((assoc key (entries 'dict-set dict))
             => (lambda (old) (map (lambda (entry) (if (eq? entry old) (cons key value) entry)) dict)))
            (else (append dict (list (cons key value))))))

    (define (dict-remove dict key)
      (if (hash? dict)
          (hash-remove dict key)
          (filter (lambda (entry) (not (equal? (car entry) key))) (entries 'dict-remove dict))))

    (define (dict-update dict key change . default)
      (dict-set dict key (change (apply dict-ref dict key default))))

    (define (dict-set! dict key value) (hash-set! dict key value))
    (define (dict-remove! dict key) (hash-remove! dict key))
    (define (dict-update! dict key change . default) (apply hash-update! dict key change default))))
