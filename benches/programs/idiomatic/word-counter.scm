;; Splits a text into words, counts them in a hash table, and reports the commonest and some statistics.

(define (make-random seed)
  (lambda (n)
    (set! seed (modulo (* seed 2027) 1048573))
    (modulo seed n)))
(define (pick random choices) (vector-ref choices (random (vector-length choices))))

(define (fold f acc items)
  (if (null? items) acc (fold f (f (car items) acc) (cdr items))))
(define (keep wanted? items)
  (reverse (fold (lambda (item kept) (if (wanted? item) (cons item kept) kept)) '() items)))
(define (first-few count items)
  (if (or (= count 0) (null? items)) '() (cons (car items) (first-few (- count 1) (cdr items)))))
(define (repeatedly count make)
  (do ((i 0 (+ i 1)) (items '() (cons (make) items))) ((= i count) items)))

(define syllables '#("a" "an" "be" "da" "er" "ing" "ka" "lo" "mi" "of" "on" "ru" "sha" "the" "to" "ve"))
(define (random-word random)
  (apply string-append (repeatedly (+ 1 (random (+ 1 (random 4)))) (lambda () (pick random syllables)))))
(define (capitalised word)
  (string-append (string (char-upcase (string-ref word 0))) (substring word 1 (string-length word))))
(define (random-line random)
  (define (word-and-gap)
    (let* ((word (random-word random))
           (gap (pick random '#(" " " " " " " " ", " ". " " - " "'s "))))
      (string-append (if (= 0 (random 8)) (capitalised word) word) gap)))
  (apply string-append (repeatedly (+ 6 (random 10)) word-and-gap)))

;; The first index from `start` whose character is wanted, or else the text's length.
(define (index-where wanted? text start)
  (if (or (= start (string-length text)) (wanted? (string-ref text start)))
      start
      (index-where wanted? text (+ start 1))))
(define (negate wanted?) (lambda (x) (not (wanted? x))))
(define (tokens inside? text)
  (let loop ((position 0) (found '()))
    (let* ((start (index-where inside? text position))
           (end (index-where (negate inside?) text start)))
      (if (= start end) (reverse found) (loop end (cons (substring text start end) found))))))

(define (word-character? c) (or (char-alphabetic? c) (char=? c #\')))
(define (lower-case word) (list->string (map char-downcase (string->list word))))
(define (stop-word? word) (member word '("a" "an" "of" "the" "to")))
(define (words-of line) (keep (negate stop-word?) (map lower-case (tokens word-character? line))))

(define-record-type <entry> (make-entry word count) entry? (word entry-word) (count entry-count))

(define (count-words lines)
  (let ((counts (make-hash-table string=?)))
    (define (count! word) (hash-table-update!/default counts word (lambda (n) (+ n 1)) 0))
    (for-each (lambda (line) (for-each count! (words-of line))) lines)
    (map (lambda (pair) (make-entry (car pair) (cdr pair))) (hash-table->alist counts))))

(define (ordered-by key before? otherwise)
  (lambda (a b)
    (cond ((before? (key a) (key b)) #t)
          ((before? (key b) (key a)) #f)
          (else (otherwise a b)))))
(define commonest-first (ordered-by entry-count > (ordered-by entry-word string<? (lambda (a b) #f))))
(define (sum-of measure items) (fold (lambda (item sum) (+ sum (measure item))) 0 items))

(define (mix hash n) (modulo (+ (* hash 31) n) 1000003))
(define (mix-text text hash) (fold (lambda (c hash) (mix hash (char->integer c))) hash (string->list text)))

(define (report lines)
  (let ((entries (list-sort commonest-first (count-words lines))))
    (list (length entries)
          (sum-of entry-count entries)
          (sum-of (lambda (entry) (* (entry-count entry) (string-length (entry-word entry)))) entries)
          (fold mix-text 0 (map entry-word (first-few 100 entries))))))

(define (job percent)
  (let* ((random (make-random 1851))
         (lines (list->vector (repeatedly 2000 (lambda () (random-line random))))))
    (report (repeatedly (* percent 2500) (lambda () (pick random lines))))))

(define known-results
  '((1 (3256 22453 96590 375184))
    (10 (4248 225725 973447 332296))
    (100 (4248 2256456 9736054 281005))))
