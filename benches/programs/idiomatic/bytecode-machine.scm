;; A stack machine whose registers are a record's fields, running assembled Collatz and Fibonacci programs.

(define-record-type <instruction> (instruction operation operand) instruction?
  (operation instruction-operation) (operand instruction-operand))
(define-record-type <machine> (raw-machine code counter stack top memory returns steps running?) machine?
  (code machine-code)
  (counter machine-counter set-machine-counter!)
  (stack machine-stack)
  (top machine-top set-machine-top!)
  (memory machine-memory)
  (returns machine-returns set-machine-returns!)
  (steps machine-steps set-machine-steps!)
  (running? machine-running? set-machine-running!))

(define (make-machine code) (raw-machine code 0 (make-vector 256 0) 0 (make-vector 8 0) '() 0 #t))

(define (push! machine value)
  (vector-set! (machine-stack machine) (machine-top machine) value)
  (set-machine-top! machine (+ (machine-top machine) 1)))
(define (pop! machine)
  (set-machine-top! machine (- (machine-top machine) 1))
  (vector-ref (machine-stack machine) (machine-top machine)))
(define (peek machine) (vector-ref (machine-stack machine) (- (machine-top machine) 1)))
(define (jump! machine address) (set-machine-counter! machine address))
(define (fetch! machine)
  (let ((next (vector-ref (machine-code machine) (machine-counter machine))))
    (jump! machine (+ (machine-counter machine) 1))
    (set-machine-steps! machine (+ (machine-steps machine) 1))
    next))

(define (operate! machine f)
  (let* ((b (pop! machine)) (a (pop! machine)))
    (push! machine (f a b))))
(define (test! machine holds?) (operate! machine (lambda (a b) (if (holds? a b) 1 0))))

(define (step! machine)
  (let* ((next (fetch! machine)) (operand (instruction-operand next)))
    (case (instruction-operation next)
      ((push) (push! machine operand))
      ((load) (push! machine (vector-ref (machine-memory machine) operand)))
      ((store) (vector-set! (machine-memory machine) operand (pop! machine)))
      ((copy) (push! machine (peek machine)))
      ((drop) (pop! machine))
      ((swap) (let* ((b (pop! machine)) (a (pop! machine))) (push! machine b) (push! machine a)))
      ((add) (operate! machine +))
      ((subtract) (operate! machine -))
      ((multiply) (operate! machine *))
      ((divide) (operate! machine quotient))
      ((remainder) (operate! machine remainder))
      ((less) (test! machine <))
      ((equal) (test! machine =))
      ((jump) (jump! machine operand))
      ((jump-if) (unless (zero? (pop! machine)) (jump! machine operand)))
      ((call)
       (set-machine-returns! machine (cons (machine-counter machine) (machine-returns machine)))
       (jump! machine operand))
      ((return)
       (jump! machine (car (machine-returns machine)))
       (set-machine-returns! machine (cdr (machine-returns machine))))
      ((halt) (set-machine-running! machine #f))
      (else (error "unknown operation" (instruction-operation next))))))

;; Gives the top of the stack at the end, and the number of steps.
(define (execute code input)
  (let ((machine (make-machine code)))
    (push! machine input)
    (let loop ()
      (when (machine-running? machine)
        (step! machine)
        (loop)))
    (list (peek machine) (machine-steps machine))))

;; A symbol among the lines is a label.
(define (assemble lines)
  (define (resolve operand labels) (if (symbol? operand) (cdr (assq operand labels)) operand))
  (let scan ((lines lines) (labels '()) (kept '()))
    (cond ((null? lines)
           (list->vector
            (map (lambda (line) (instruction (car line) (and (pair? (cdr line)) (resolve (cadr line) labels))))
                 (reverse kept))))
          ((symbol? (car lines)) (scan (cdr lines) (cons (cons (car lines) (length kept)) labels) kept))
          (else (scan (cdr lines) labels (cons (car lines) kept))))))

;; The total length of the Collatz sequences that start at or below the input.
(define collatz
  (assemble '((store 0)
              start (load 0)
              turn (copy) (push 1) (equal) (jump-if finished)
              (load 1) (push 1) (add) (store 1)
              (copy) (push 2) (remainder) (jump-if odd)
              (push 2) (divide) (jump turn)
              odd (push 3) (multiply) (push 1) (add) (jump turn)
              finished (drop) (load 0) (push 1) (subtract) (copy) (store 0) (jump-if start)
              (load 1) (halt))))

;; Adds up the 20th Fibonacci number as often as the input says.
(define fibonacci
  (assemble '((store 0) (push 0)
              again (push 20) (call fib) (add)
              (load 0) (push 1) (subtract) (copy) (store 0) (jump-if again)
              (halt)
              fib (copy) (push 2) (less) (jump-if small)
              (copy) (push 1) (subtract) (call fib) (swap) (push 2) (subtract) (call fib) (add)
              small (return))))

(define (job percent)
  (append (execute collatz (* percent 300)) (execute fibonacci (* percent 2))))

(define known-results
  '((1 (14167 225442 13530 415941))
    (10 (215063 3404376 135300 4159383))
    (100 (2864311 45223958 1353000 41593803))))
