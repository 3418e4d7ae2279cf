;; The procedures on several sequences, with each number of sequences that has a loop of its own, and with more.
(import (scheme base) (srfi 1) (srfi 133) (check))

(define (lists count) (list-tabulate count (lambda (index) (iota (+ 3 index) (* 10 index)))))
(define (sums count) (list-tabulate 3 (lambda (row) (+ (* count row) (* 5 count (- count 1))))))
(define (logged walk)
  (let ((log '()))
    (walk (lambda items (set! log (cons (apply + items) log))))
    (reverse log)))

(do ((count 1 (+ count 1))) ((> count 5))
  (let* ((lists (lists count)) (vectors (map list->vector lists)) (sums (sums count)))
    (define (second? . items) (= (car items) 1))
    (check (apply map + lists) => sums)
    (check (apply map-in-order + lists) => sums)
    (check (logged (lambda (note) (apply for-each note lists))) => sums)
    (check (apply fold + 0 lists) => (apply + sums))
    (check (apply fold-right (lambda all (cons (car all) (last all))) '() lists) => '(0 1 2))
    (check (apply append-map (lambda items (list (apply + items))) lists) => sums)
    (check (apply filter-map (lambda items (and (apply second? items) (apply + items))) lists)
           => (list (cadr sums)))
    (check (apply list-index second? lists) => 1)
    (check (apply every + lists) => (last sums))
    (check (apply any second? lists) => #t)
    (check (apply vector-map + vectors) => (list->vector sums))
    (check (logged (lambda (note) (apply vector-for-each note vectors))) => sums)
    (check (apply vector-fold + 0 vectors) => (apply + sums))
    (check (apply string-map (lambda chars (last chars)) (append (make-list (- count 1) "wxyz") '("abc")))
           => "abc")
    (check-error (apply map + (append (cdr lists) '((1 . 2)))) map)
    (check-error (apply vector-map + (append (cdr vectors) '(5))) vector-map)))

(check (count < '(1 5 2) '(2 3 4) '(3 4 5)) => 2)

;; An improper list is shown by its end, and what is no list at all by itself.
(define (irritants thunk) (guard (e (#t (error-object-irritants e))) (thunk)))
(check (irritants (lambda () (for-each values '(1 2 . 3)))) => '((... . 3)))
(check (irritants (lambda () (for-each values 3))) => '(3))

;; A second return changes no vector that has been returned.
(check (let ((again #f) (results '()))
         (let ((result (vector-map (lambda (x) (call/cc (lambda (k) (when (= x 2) (set! again k)) x))) '#(1 2 3))))
           (set! results (cons result results))
           (if (null? (cdr results)) (again 9) results)))
       => '(#(1 9 3) #(1 2 3)))

(check-report)
