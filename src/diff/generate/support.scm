;; Definitions that generated programs share. A group is included in the programs that use one of
;; the names at its head, or in all the portable ones, or in all the others. Groups may nest.

((make-node node? node-item node-next node-count set-node-item! set-node-next! set-node-count!)
 (define-record-type node (make-node item next count) node?
   (item node-item set-node-item!) (next node-next set-node-next!) (count node-count set-node-count!)))

;; `write-shared` shows aliasing, and takes linear time on any graph.
(open
 (define (show x) (write-shared x) (newline)))

((describe)
 (open (define (describe e)
         (if (error-object? e) (cons (error-object-message e) (error-object-irritants e)) e)))
 (portable (define (describe e) (if (or (symbol? e) (pair? e)) e 'error))))

;; Shows at most `room` pairs, and gives the room that is left.
(portable
 (define (word text) (display text) (display " "))
 (define (print x room)
   (cond ((<= room 0) 0)
         ((pair? x) (word "pair") (print (cdr x) (print (car x) (- room 1))))
         ((or (symbol? x) (exact-integer? x)) (word x) room)
         ((null? x) (word "null") room)
         (else (print (as-list x) room))))
 (define (as-list x)
   (cond ((vector? x) (cons 'vector (vector->list x)))
         ((node? x) (list 'node (node-count x) (node-item x) (node-next x)))
         ((bytevector? x)
          (do ((i 0 (+ i 1)) (all '(bytes) (cons (bytevector-u8-ref x i) all)))
              ((= i (bytevector-length x)) all)))
         ((string? x) (cons 'string (string->list x)))
         ((char? x) (list 'char (char->integer x)))
         ((boolean? x) (if x '(true) '(false)))
         ((exact? x) (list 'ratio (numerator x) (denominator x)))
         ((not (= x x)) '(nan))
         ((= x 0.0) (if (< (/ 1.0 x) 0.0) '(minus zero) '(plus zero)))
         ((= x (/ x 2.0)) (if (< x 0.0) '(minus infinity) '(plus infinity)))
         (else (list 'float (exact x)))))
 ;; Once assigned they are not inlined, which saves much compiling.
 (set! print print)
 (set! as-list as-list)
 (define (show x) (print x 80) (newline)))

;; The main loop's turn.
((clock)
 (define clock 0))

;; Keeps a value from the frontend's optimiser, though not from a compiler that inlines what it sees called.
((hide)
 (define hide #f)
 (set! hide (lambda (x) x)))

((junk churn)
 (define junk '()))

;; A call that is not inlined, and often collects.
((churn)
 (define churn #f)
 (set! churn (lambda (n) (set! junk (make-list n n)) (car (cons n junk)))))

;; `reenter` returns from the latest `mark` again, twice in all.
((mark reenter)
 (define marked #f)
 (define reentries 0)
 (define (mark) (call/cc (lambda (k) (set! marked k) 0)))
 (define (reenter)
   (when (and marked (< reentries 2))
     (set! reentries (+ reentries 1))
     (marked reentries))))

((setting)
 (define setting (make-parameter 1)))

((gather)
 (define gather #f)
 (set! gather (case-lambda ((x) (list 'one x)) ((x y . more) (cons y (cons x more))) (none none))))

((seen)
 (define seen (make-hash-table eq?)))
