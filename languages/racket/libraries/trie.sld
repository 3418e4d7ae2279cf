;; The persistent map under immutable hashes: a trie that branches on four bits of a code at a time.
;;
;; A node is #f, a vector of sixteen nodes, or a chain of leaves that have the same code.
(define-library (boxwood racket trie)
  (import-on-use (boxwood internal))
  (export leaf-key leaf-value trie-find trie-first trie-fold trie-remove trie-set)
  (begin
    (define-record-type leaf (make-leaf code key value next) leaf?
      (code leaf-code) (key leaf-key) (value leaf-value) (next leaf-next))

    (define (branch code) (bitwise-and code 15))
    (define (onwards code) (arithmetic-shift code -4))

    (define (with-branch node index child)
      (let ((copy (vector-copy node)))
        (vector-set! copy index child)
        copy))

    ;; The leaf of `key`, or #f.
    (define (trie-find node code key same?)
      (let descend ((node node) (bits code))
        (cond ((vector? node) (descend (vector-ref node (branch bits)) (onwards bits)))
              ((not (and node (eq? (leaf-code node) code))) #f)
              ((or (eq? (leaf-key node) key) (same? (leaf-key node) key)) node)
              (else (descend (leaf-next node) bits)))))

    (define (without chain old)
      (cond ((not chain) #f)
            ((eq? chain old) (leaf-next chain))
            (else
             (make-leaf (leaf-code chain) (leaf-key chain) (leaf-value chain)
                        (without (leaf-next chain) old)))))

    ;; `old` is what `trie-find` gives for `key`.
    (define (trie-set node code key value old)
      (let descend ((node node) (shift 0))
        (cond ((vector? node)
               (let ((index (branch (arithmetic-shift code shift))))
                 (with-branch node index (descend (vector-ref node index) (- shift 4)))))
              ((or (not node) (eq? (leaf-code node) code)) (make-leaf code key value (without node old)))
              (else
               (let ((split (make-vector 16 #f)))
                 (vector-set! split (branch (arithmetic-shift (leaf-code node) shift)) node)
                 (descend split shift))))))

    (define (trie-remove node old)
      (let descend ((node node) (bits (leaf-code old)))
        (if (vector? node)
            (let ((rest (with-branch node (branch bits)
                                     (descend (vector-ref node (branch bits)) (onwards bits)))))
              (and (trie-first rest) rest))
            (without node old))))

    (define (trie-first node)
      (if (vector? node)
          (let try ((index 0))
            (and (< index 16) (or (trie-first (vector-ref node index)) (try (+ index 1)))))
          node))

    ;; From the last leaf to the first.
    (define (trie-fold node combine state)
      (cond ((vector? node)
             (do ((index 15 (- index 1))
                  (state state (trie-fold (vector-ref node index) combine state)))
                 ((< index 0) state)))
            (node (combine (leaf-key node) (leaf-value node) (trie-fold (leaf-next node) combine state)))
            (else state)))))
