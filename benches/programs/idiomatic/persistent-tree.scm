;; A persistent AVL map with a comparison procedure, as a ledger that keeps its earlier versions.

(define-record-type <node> (make-node key value left right height) node?
  (key node-key) (value node-value) (left node-left) (right node-right) (height node-height))
(define-record-type <table> (make-table compare root) table? (compare table-compare) (root table-root))

(define (height tree) (if tree (node-height tree) 0))
(define (tilt tree) (- (height (node-left tree)) (height (node-right tree))))
(define (node key value left right) (make-node key value left right (+ 1 (max (height left) (height right)))))
(define (with-left tree left) (node (node-key tree) (node-value tree) left (node-right tree)))
(define (with-right tree right) (node (node-key tree) (node-value tree) (node-left tree) right))

(define (rotate-right tree)
  (let ((pivot (node-left tree))) (with-right pivot (with-left tree (node-right pivot)))))
(define (rotate-left tree)
  (let ((pivot (node-right tree))) (with-left pivot (with-right tree (node-left pivot)))))
(define (balance tree)
  (cond ((> (tilt tree) 1)
         (rotate-right (if (< (tilt (node-left tree)) 0) (with-left tree (rotate-left (node-left tree))) tree)))
        ((< (tilt tree) -1)
         (rotate-left (if (> (tilt (node-right tree)) 0) (with-right tree (rotate-right (node-right tree))) tree)))
        (else tree)))

;; Gives the leftmost node, and the tree without it.
(define (split-least tree)
  (if (node-left tree)
      (let-values (((least others) (split-least (node-left tree))))
        (values least (balance (with-left tree others))))
      (values tree (node-right tree))))
(define (join left right)
  (if right
      (let-values (((least others) (split-least right)))
        (balance (node (node-key least) (node-value least) left others)))
      left))

(define (empty-table compare) (make-table compare #f))

(define (table-ref table key default)
  (let search ((tree (table-root table)))
    (if tree
        (case ((table-compare table) key (node-key tree))
          ((less) (search (node-left tree)))
          ((greater) (search (node-right tree)))
          (else (node-value tree)))
        default)))

;; Rebuilds the path to `key`, with `(found node)` or `(missing)` in its place.
(define (table-edit table key found missing)
  (define compare (table-compare table))
  (define (edit tree)
    (if tree
        (case (compare key (node-key tree))
          ((less) (balance (with-left tree (edit (node-left tree)))))
          ((greater) (balance (with-right tree (edit (node-right tree)))))
          (else (found tree)))
        (missing)))
  (make-table compare (edit (table-root table))))

(define (table-update table key change default)
  (table-edit table key
              (lambda (old) (node key (change (node-value old)) (node-left old) (node-right old)))
              (lambda () (node key (change default) #f #f))))
(define (table-delete table key)
  (table-edit table key (lambda (old) (join (node-left old) (node-right old))) (lambda () #f)))

(define (table-fold f acc table)
  (let walk ((tree (table-root table)) (acc acc))
    (if tree
        (walk (node-right tree) (f (node-key tree) (node-value tree) (walk (node-left tree) acc)))
        acc)))

(define (compare-numbers a b) (cond ((< a b) 'less) ((> a b) 'greater) (else 'equal)))
(define (reversed compare) (lambda (a b) (compare b a)))

(define (make-random seed)
  (lambda (n)
    (set! seed (modulo (* seed 2027) 1048573))
    (modulo seed n)))
(define (mix hash n) (modulo (+ (* hash 31) n) 1000003))
(define (digest table) (table-fold (lambda (key value hash) (mix (mix hash key) value)) 0 table))

(define (deposit ledger account amount) (table-update ledger account (lambda (held) (+ held amount)) 0))
(define (transact ledger random)
  (let* ((account (random 5000)) (other (random 5000)) (held (table-ref ledger account 0)))
    (case (random 4)
      ((0) (deposit (table-delete ledger account) other held))
      ((1) (deposit (deposit ledger account (- (quotient held 2))) other (quotient held 2)))
      (else (deposit ledger account (random 100))))))

;; How many accounts hold each number of hundreds, richest first.
(define (histogram ledger)
  (table-fold (lambda (account held counts) (table-update counts (quotient held 100) (lambda (n) (+ n 1)) 0))
              (empty-table (reversed compare-numbers))
              ledger))

(define (job percent)
  (let ((random (make-random 31337)))
    (let loop ((n 0) (ledger (empty-table compare-numbers)) (versions '()))
      (if (< n (* percent 9000))
          (loop (+ n 1) (transact ledger random) (if (= 0 (remainder n 20000)) (cons ledger versions) versions))
          (list (digest ledger) (apply + (map (lambda (version) (digest (histogram version))) versions)))))))

(define known-results '((1 (573887 0)) (10 (567406 2476076)) (100 (174615 24917246))))
