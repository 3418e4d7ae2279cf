;; No procedure that walks a list, a stream or a generator keeps what it has passed.
(import (scheme base) (scheme lazy) (srfi 1) (prefix (srfi 41) s:) (srfi 158) (boxwood) (check))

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

(define (report walk) (check (list walk verdict) => (list walk 'freed)))
(define others '(a b c d))

(walks (for-each no (items)) (for-each no (items) others) (for-each no (items) others others)
       (for-each no (items) others others others)
       (map no (items)) (map no (items) others) (map-in-order no (items)) (append-map none (items))
       (append-map! none (items)) (filter-map no (items)) (count no (items)) (count no (items) others)
       (fold no 0 (items)) (fold no 0 (items) others) (reduce no 0 (items))
       (pair-for-each (lambda (pair) (no (car pair))) (items))
       (pair-for-each (lambda (pair other) (no (car pair))) (items) others)
       (pair-fold (lambda (pair seed) (no (car pair))) 0 (items))
       (pair-fold (lambda (pair other seed) (no (car pair))) 0 (items) others)
       (filter no (items)) (filter! no (items)) (remove yes (items)) (remove! yes (items))
       (find no (items)) (find-tail no (items)) (drop-while yes (items)) (any no (items)) (every yes (items))
       (list-index no (items)) (member 0 (items) differs) (assoc 0 (items) differs)
       (delete 0 (items) (lambda (key item) (yes item))) (alist-delete 0 (items) (lambda (key item) (yes item)))
       (generator-for-each no (list->generator (items))) (generator-fold no 0 (list->generator (items)))
       (generator-count no (list->generator (items))) (generator-any no (list->generator (items)))
       (generator->list (gfilter no (list->generator (items)))))

(define (stream-of-others) (s:list->stream others))
(define (stream) (let next ((rest (items))) (if (null? rest) s:stream-null (cell (car rest) (cdr rest) next))))
(define (cell item rest next) (s:stream-cons item (next rest)))

(walks (s:stream-for-each no (stream)) (s:stream-for-each no (stream) (stream-of-others))
       (s:stream-fold (lambda (seed item) (no item)) 0 (stream))
       (s:stream->list (s:stream-map no (stream))))

(check-report)
