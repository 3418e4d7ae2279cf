;; A persistent tree. Each update copies the path to a leaf, and the latest few versions stay alive.
(define usual-size 100000)

(define updates-per-leaf 4)
(define versions-kept 64)

(define (make-tree leaves)
  (if (= leaves 1)
      0
      (let ((half (quotient leaves 2))) (cons (make-tree half) (make-tree (- leaves half))))))

(define (incremented tree leaves index)
  (let ((half (quotient leaves 2)))
    (cond ((= leaves 1) (+ tree 1))
          ((< index half) (cons (incremented (car tree) half index) (cdr tree)))
          (else (cons (car tree) (incremented (cdr tree) (- leaves half) (- index half)))))))

(define (total tree) (if (pair? tree) (+ (total (car tree)) (total (cdr tree))) tree))

(define (run leaves)
  (let ((versions (make-vector versions-kept #f)))
    (do ((left (* leaves updates-per-leaf) (- left 1))
         (seed 1 (modulo (* seed 48271) 2147483647))
         (tree (make-tree leaves) (incremented tree leaves (modulo seed leaves))))
        ((= left 0) (total tree))
      (vector-set! versions (modulo left versions-kept) tree))))

(define (expected leaves) (* leaves updates-per-leaf))
