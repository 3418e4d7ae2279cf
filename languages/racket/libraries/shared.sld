;; racket/shared. The variables first hold placeholders, which are then replaced within the values.
(define-library (boxwood racket shared)
  (import-on-use (boxwood internal) (boxwood table)
                 (only (boxwood racket exceptions) raise-contract-error))
  (export shared)
  (begin
    (define-syntax shared
      (syntax-rules ()
        ((_ ((name value) ...) body ...)
         (let ((name (make-placeholder #f)) ...)
           (set-target! name value) ...
           (set! name (tied name)) ...
           (let () body ...)))))

    (define-record-type placeholder (make-placeholder target) placeholder? (target target set-target!))

    ;; What `object` stands for. A second walk at half the speed is caught up with in a cycle.
    (define (resolved object)
      (let follow ((object object) (behind object) (moves? #f))
        (cond ((not (placeholder? object)) object)
              ((eq? (target object) behind) (raise-contract-error "shared: a variable is defined as itself"))
              (else (follow (target object) (if moves? (target behind) behind) (not moves?))))))

    (define (tied root)
      (define seen (make-table eq? #f #f))
      (define (tie-each! object start end ref store!)
        (do ((index start (+ index 1))) ((= index end)) (store! object index (tie (ref object index)))))
      (define (tie part)
        (let ((object (resolved part)))
          (unless (table-contains? seen object)
            (table-set! seen object #t)
            (cond ((pair? object) (set-car! object (tie (car object))) (set-cdr! object (tie (cdr object))))
                  ((mpair? object)
                   (set-mcar! object (tie (mcar object)))
                   (set-mcdr! object (tie (mcdr object))))
                  ((box? object) (set-box! object (tie (unbox object))))
                  ((vector? object) (tie-each! object 0 (vector-length object) vector-ref vector-set!))
                  ((%struct-type object)
                   => (lambda (type)
                        (tie-each! object 1 (+ (length (%struct-type-part type 'fields)) 1) %field %set-field!)))))
          object))
      (tie root))))
