;; A State monad that numbers the leaves of trees, rolls dice and runs a stack calculator.

;; An action takes a state, and gives a pair of a value and the next state.
(define (return value) (lambda (state) (cons value state)))
(define (bind action continue)
  (lambda (state)
    (let ((outcome (action state)))
      ((continue (car outcome)) (cdr outcome)))))
(define (get-state state) (cons state state))
(define (put-state new) (lambda (state) (cons #f new)))
(define (evaluate action state) (car (action state)))

(define-syntax perform
  (syntax-rules (<-)
    ((_ action) action)
    ((_ (name <- action) more ...) (bind action (lambda (name) (perform more ...))))
    ((_ action more ...) (bind action (lambda (ignored) (perform more ...))))))

(define (modify change) (perform (state <- get-state) (put-state (change state))))
(define (lift2 f first second) (perform (a <- first) (b <- second) (return (f a b))))
(define (for-each-action f items)
  (if (null? items) (return #f) (perform (f (car items)) (for-each-action f (cdr items)))))
(define (fold-times count f acc action)
  (if (= count 0)
      (return acc)
      (perform (value <- action) (fold-times (- count 1) f (f acc value) action))))

(define (mix hash n) (modulo (+ (* hash 31) n) 1000003))

;; The state is a generator's seed.
(define (random-below n)
  (perform (modify (lambda (seed) (modulo (* seed 2027) 1048573)))
           (seed <- get-state)
           (return (modulo seed n))))
(define die (perform (n <- (random-below 6)) (return (+ n 1))))
(define dice-turn
  (perform (a <- die)
           (b <- die)
           (if (= a b) (lift2 + (return (+ a b)) dice-turn) (return (+ a b)))))

(define-record-type <branch> (branch left right) branch? (left branch-left) (right branch-right))
(define (random-tree leaves)
  (if (= leaves 1)
      (random-below 100)
      (perform (n <- (random-below (- leaves 1)))
               (lift2 branch (random-tree (+ n 1)) (random-tree (- leaves n 1))))))

;; The state is the next free label.
(define fresh-label (perform (n <- get-state) (put-state (+ n 1)) (return n)))
(define (labelled tree)
  (if (branch? tree)
      (lift2 branch (labelled (branch-left tree)) (labelled (branch-right tree)))
      (perform (label <- fresh-label) (return (+ (* 100 label) tree)))))

(define (postfix tree rest)
  (if (branch? tree)
      (postfix (branch-left tree)
               (postfix (branch-right tree) (cons (if (branch? (branch-left tree)) 'subtract 'mix) rest)))
      (cons tree rest)))

;; The state is a stack.
(define (push value) (modify (lambda (stack) (cons value stack))))
(define pop (perform (stack <- get-state) (put-state (cdr stack)) (return (car stack))))
(define (operate f) (perform (b <- pop) (a <- pop) (push (f a b))))
(define (execute word)
  (case word
    ((subtract) (operate -))
    ((mix) (operate mix))
    (else (push word))))
(define (calculate words) (evaluate (perform (for-each-action execute words) pop) '()))

(define tree-value
  (perform (tree <- (random-tree 500))
           (return (calculate (postfix (evaluate (labelled tree) 0) '())))))

(define (job percent)
  (list (evaluate (fold-times (* percent 40000) mix 0 dice-turn) 99)
        (evaluate (fold-times (* percent 50) mix 0 tree-value) 7)))

(define known-results '((1 (301870 464293)) (10 (881921 31638)) (100 (934002 953995))))
