;; Struct types, and what programs can ask about their instances.
(define-library (boxwood racket structs)
  (import-on-use (boxwood internal))
  (export make-struct-type prefab-parts
          make-prefab-struct prefab-struct-key struct->vector struct?)
  (begin
    (define (type-name type) (%struct-type-part type 'name))
    (define (type-fields type) (%struct-type-part type 'fields))
    (define (type-parent type) (%struct-type-part type 'parent))
    (define (type-style type) (%struct-type-part type 'style))

    ;; `fields` include the parent's. `mutable` lists positions among its own.
    (define (make-struct-type name fields parent style writer mutable)
      (define (make) (%make-struct-type name fields parent style writer mutable))
      (if (eq? style 'prefab) (interned-prefab (list name (length fields) parent mutable) make) (make)))

    (define prefab-types (box '()))

    (define (interned-prefab key make)
      (cond ((%assoc key (unbox prefab-types)) => cdr)
            (else (let ((type (make)))
                    (set-box! prefab-types (cons (cons key type) (unbox prefab-types)))
                    type))))

    (define (make-prefab-struct name . fields)
      (unless (symbol? name) (%wrong-argument 'make-prefab-struct "a symbol" name))
      (apply %record (make-struct-type name (make-list (length fields) 'field) #f 'prefab #f '()) fields))

    (define (prefab-struct-key object)
      (let ((type (%struct-type object)))
        (and type (eq? (type-style type) 'prefab) (type-name type))))

    (define (prefab-parts object)
      (cons (prefab-struct-key object) (cdr (vector->list (struct->vector object)))))

    (define (is-open? type) (memq (type-style type) '(transparent prefab)))

    (define (struct? object)
      (let climb ((type (%struct-type object)))
        (and type (or (and (is-open? type) #t) (climb (type-parent type))))))

    (define (struct->vector object)
      (define (count type) (if type (length (type-fields type)) 0))
      (let ((own (%struct-type object)))
        (unless own (%wrong-argument 'struct->vector "struct?" object))
        (let climb ((type own) (index (count own)) (parts '()))
          (cond ((not type)
                 (apply vector (string->symbol (string-append "struct:" (symbol->string (type-name own))))
                        parts))
                ((not (is-open? type))
                 (climb (type-parent type) (count (type-parent type))
                        (if (and (pair? parts) (eq? (car parts) '...)) parts (cons '... parts))))
                ((> index (count (type-parent type)))
                 (climb type (- index 1) (cons (%field object index) parts)))
                (else (climb (type-parent type) index parts))))))))
