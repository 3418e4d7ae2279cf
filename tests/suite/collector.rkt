#lang racket
;; No procedure that walks a list or a stream keeps what it has passed, and no running promise does.

;; Each walk is over four items. It says whether the first was still there when the last was reached.
(define watched #f)
(define verdict #f)
(define hide #f)
(set! hide (lambda (value) value))

(define (first-item) (let ((item (hide (cons (vector 0) 0)))) (set! watched (make-weak-box (car item))) item))
(define (items) (hide (list (first-item) '(1) '(2) '(3))))

(define (look item)
  (when (or (eqv? item 3) (equal? item '(3)))
    (collect-garbage)
    (set! verdict (if (weak-box-value watched) 'kept 'freed))))

(define (no item . more) (look item) #f)
(define (yes item . more) (look item) #t)
(define (none item . more) (look item) '())
(define (differs key item) (no item))

(define-syntax walks
  (syntax-rules ()
    ((_ walk ...) (begin (let () (set! verdict 'unreached) (hide walk) (report 'walk)) ...))))

(define (report walk) (unless (eq? verdict 'freed) (writeln (list walk verdict))))
(define others '(a b c d))

(walks (for-each no (items)) (for-each no (items) others) (map no (items)) (map no (items) others)
       (andmap yes (items)) (ormap no (items)) (foldl no 0 (items)) (foldl no 0 (items) others)
       (filter no (items)) (filter-not yes (items)) (filter-map no (items)) (append-map none (items))
       (count no (items)) (memf no (items)) (findf no (items)) (assf no (items)) (member 0 (items) differs)
       (assoc 0 (items) differs) (index-where (items) no) (index-of (items) 0 no) (dropf (items) yes)
       (remf* yes (items)) (argmax (lambda (item) (look item) (if (vector? (car item)) 0 (car item))) (items))
       (for ([item (items)]) (no item)) (for/list ([item (in-list (items))]) (no item))
       (for/fold ([seed 0]) ([item (items)] [other others]) (no item)))

(define (cells rest) (if (null? rest) empty-stream (cell (car rest) (cdr rest))))
(define (cell item rest) (stream-cons item (cells rest)))
(define (keep keep? items)
  (cond [(stream-empty? items) items]
        [(keep? (stream-first items)) (stream-cons (stream-first items) (keep keep? (stream-rest items)))]
        [else (keep keep? (stream-rest items))]))

(walks (stream-for-each no (cells (items))) (stream-fold (lambda (seed item) (no item)) 0 (cells (items)))
       (stream-ormap no (cells (items))) (stream-andmap yes (cells (items)))
       (stream->list (stream-map no (cells (items)))) (stream-filter no (cells (items)))
       (for ([item (cells (items))]) (no item)) (for ([item (in-stream (cells (items)))]) (no item))
       (force (let ([all (items)]) (delay (for-each no all))))
       (force (let ([all (items)]) (lazy (for-each no all))))
       (stream-rest (keep (lambda (item) (look item) (vector? (car item))) (cells (items)))))

;; A promise runs once at most.
(define (message thunk) (with-handlers ([exn:fail? exn-message]) (thunk)))
(define runs 0)
(define failing (delay (set! runs (add1 runs)) (error "failed")))
(define circular (delay (force circular)))
(define knot (stream-cons 1 (stream-rest knot)))
(list (message (lambda () (force failing))) (message (lambda () (force failing))) runs)
(message (lambda () (force circular)))
(message (lambda () (stream-rest knot)))

;; Weak hashes and ephemerons.
(define key (hide (list 'kept)))
(define tables (list (make-weak-hash) (make-weak-hasheq) (make-weak-hasheqv)
                     (make-ephemeron-hash) (make-ephemeron-hasheq) (make-ephemeron-hasheqv)))
(define (fill! table)
  (hash-set! table key 1)
  (hash-set! table (hide (list 'dropped)) 2)
  (let ([own (hide (list 'own))]) (hash-set! table own (list own))))
(for-each fill! tables)
(define ephemerons (list (make-ephemeron key 'here) (make-ephemeron (hide (list 0)) 'here)))
(collect-garbage)
(map hash-count tables)
(list (map hash-weak? tables) (map hash-ephemeron? tables) (hash-strong? (make-hash)))
(map (lambda (each) (and (ephemeron? each) (ephemeron-value each 'gone key))) ephemerons)
(last tables)
(list (equal? (last tables) (hash-copy (last tables))) (equal? (make-weak-hash) (make-hash)))
key
