;; SRFI 158: what consumes generators, and accumulators.
(define-library (boxwood generator sinks)
  (import-on-use (boxwood internal) (scheme base) (boxwood arguments) (boxwood generator next))
  (export generator->list generator->reverse-list generator->string generator->vector generator->vector!
          generator-any generator-count generator-every generator-find generator-fold generator-for-each
          generator-map->list generator-unfold

          bytevector-accumulator bytevector-accumulator! count-accumulator list-accumulator make-accumulator
          product-accumulator reverse-list-accumulator reverse-vector-accumulator string-accumulator
          sum-accumulator vector-accumulator vector-accumulator!)
  (declare (mutates vector) generator->vector! vector-accumulator!)
  (declare (mutates bytevector) bytevector-accumulator!)
  (begin
    (define (fold-as who combine seed source)
      (check-procedure who source)
      (let loop ((seed seed))
        (if-next (item source) (loop (combine item seed)) seed)))

    (define (on-row procedure) (lambda (row) (apply procedure row)))

    (define generator-fold
      (higher-order-lambda 'generator-fold
        ((combine seed source) (fold-as 'generator-fold combine seed source))
        ((combine seed source . more)
         (generator-fold (lambda (row seed) (apply combine (append row (list seed))))
                         seed
                         (rows-generator 'generator-fold (cons source more))))))

    (define generator-for-each
      (higher-order-lambda 'generator-for-each
        ((procedure source)
         (fold-as 'generator-for-each (lambda (item seed) (procedure item) seed) (if #f #f) source))
        ((procedure source . more)
         (generator-for-each (on-row procedure) (rows-generator 'generator-for-each (cons source more))))))

    (define generator-map->list
      (higher-order-lambda 'generator-map->list
        ((procedure source)
         (reverse
          (fold-as 'generator-map->list (lambda (item items) (cons (procedure item) items)) '() source)))
        ((procedure source . more)
         (generator-map->list (on-row procedure) (rows-generator 'generator-map->list (cons source more))))))

    (define (generator-count counts? source)
      (check-procedure 'generator-count counts?)
      (fold-as 'generator-count (lambda (item total) (if (counts? item) (+ total 1) total)) 0 source))

    (define (generator-find found? source)
      (check-procedure 'generator-find found?)
      (check-procedure 'generator-find source)
      (let loop () (if-next (item source) (if (found? item) item (loop)) #f)))

    (define (generator-any holds? source)
      (check-procedure 'generator-any holds?)
      (check-procedure 'generator-any source)
      (let loop () (if-next (item source) (or (holds? item) (loop)) #f)))

    (define (generator-every holds? source)
      (check-procedure 'generator-every holds?)
      (check-procedure 'generator-every source)
      (let loop ((result #t))
        (and result (if-next (item source) (loop (holds? item)) result))))

    (define (generator-unfold source unfold . arguments)
      (check-procedure 'generator-unfold source)
      (check-procedure 'generator-unfold unfold)
      (apply unfold eof-object? values (lambda (item) (source)) (source) arguments))

    (define (reversed-prefix who source count)
      (check-procedure who source)
      (check-count who count)
      (let loop ((items '()) (left count))
        (if (= left 0) items (if-next (item source) (loop (cons item items) (- left 1)) items))))

    ;; A procedure that gathers all the items, or so many, in the reversed list `items`.
    (define-syntax collector
      (syntax-rules ()
        ((_ who (items) result)
         (case-lambda
           ((source) (let ((items (fold-as who cons '() source))) result))
           ((source count) (let ((items (reversed-prefix who source count))) result))))))

    (define generator->list (collector 'generator->list (items) (reverse items)))
    (define generator->reverse-list (collector 'generator->reverse-list (items) items))
    (define generator->vector (collector 'generator->vector (items) (list->vector (reverse items))))

    (define generator->string
      (collector 'generator->string (items)
        (list->string (map (lambda (item) (checked-character 'generator->string item)) (reverse items)))))

    (define (generator->vector! vector at source)
      (let ((size (length-of-vector 'generator->vector! vector)))
        (check-range 'generator->vector! at size size)
        (check-procedure 'generator->vector! source)
        (let loop ((index at))
          (if (= index size)
              (- index at)
              (if-next (item source)
                       (begin (vector-set! vector index item) (loop (+ index 1)))
                       (- index at))))))

    (define (checked-character who item)
      (if (char? item) item (%wrong-argument who "a character" item)))

    (define (checked-byte who item)
      (if (and (fixnum? item) (<= 0 item 255)) item (%wrong-argument who "a byte" item)))

    (define (accumulator combine state finish)
      (lambda (item)
        (if (eof-object? item) (finish state) (set! state (combine item state)))))

    (define (make-accumulator combine state finish)
      (check-procedure 'make-accumulator combine)
      (check-procedure 'make-accumulator finish)
      (accumulator combine state finish))

    (define (count-accumulator) (accumulator (lambda (item count) (+ count 1)) 0 values))
    (define (list-accumulator) (accumulator cons '() reverse))
    (define (reverse-list-accumulator) (accumulator cons '() values))
    (define (vector-accumulator) (accumulator cons '() (lambda (items) (list->vector (reverse items)))))
    (define (reverse-vector-accumulator) (accumulator cons '() list->vector))

    (define (sum-accumulator)
      (accumulator (lambda (item sum) (check-number 'sum-accumulator item) (+ sum item)) 0 values))

    (define (product-accumulator)
      (accumulator (lambda (item product) (check-number 'product-accumulator item) (* product item))
                   1
                   values))

    (define (string-accumulator)
      (accumulator (lambda (item items) (cons (checked-character 'string-accumulator item) items))
                   '()
                   (lambda (items) (list->string (reverse items)))))

    (define (bytevector-accumulator)
      (accumulator (lambda (item port) (write-u8 (checked-byte 'bytevector-accumulator item) port) port)
                   (open-output-bytevector)
                   get-output-bytevector))

    (define (filling-accumulator who sequence size at store!)
      (check-range who at size size)
      (accumulator (lambda (item index)
                     (when (= index size)
                       (%wrong-argument who "an end of file, as there is no more room" item))
                     (store! sequence index item)
                     (+ index 1))
                   at
                   (lambda (index) sequence)))

    (define (vector-accumulator! vector at)
      (let ((who 'vector-accumulator!))
        (filling-accumulator who vector (length-of-vector who vector) at vector-set!)))

    (define (bytevector-accumulator! bytes at)
      (let ((who 'bytevector-accumulator!))
        (filling-accumulator who bytes (length-of-bytevector who bytes) at
                             (lambda (bytes index item)
                               (bytevector-u8-set! bytes index (checked-byte who item))))))))
