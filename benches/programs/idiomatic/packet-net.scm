;; A discrete-event simulation of a ring of packet routers; every object is a closure that takes messages.

(define (send object message . arguments) (apply object message arguments))

(define (make-random seed)
  (lambda (message . arguments)
    (case message
      ((below) (set! seed (modulo (* seed 2027) 1048573)) (modulo seed (car arguments)))
      (else (error "random: unknown message" message)))))

;; A timing wheel: one list of actions for each of the next 256 ticks.
(define (make-scheduler)
  (let ((now 0) (events 0) (wheel (make-vector 256 '())))
    (define (slot time) (modulo time (vector-length wheel)))
    (define (schedule! wait action)
      (let ((i (slot (+ now wait))))
        (vector-set! wheel i (cons action (vector-ref wheel i)))))
    (define (run-until! end)
      (when (< now end)
        (let ((due (vector-ref wheel (slot now))))
          (vector-set! wheel (slot now) '())
          (for-each (lambda (action) (set! events (+ events 1)) (action)) due))
        (set! now (+ now 1))
        (run-until! end)))
    (lambda (message . arguments)
      (case message
        ((now) now)
        ((schedule!) (schedule! (car arguments) (cadr arguments)))
        ((run-until!) (run-until! (car arguments)))
        ((events) events)
        (else (error "scheduler: unknown message" message))))))

(define (make-tally)
  (let ((count 0) (hash 0))
    (lambda (message . arguments)
      (case message
        ((note!) (set! count (+ count 1)) (set! hash (modulo (+ (* hash 31) (car arguments)) 1000003)))
        ((count) count)
        ((hash) hash)
        (else (error "tally: unknown message" message))))))

(define (make-packet target size born)
  (let ((hops 0))
    (lambda (message . arguments)
      (case message
        ((target) target) ((size) size) ((born) born) ((hops) hops)
        ((hop!) (set! hops (+ hops 1)))
        (else (error "packet: unknown message" message))))))

;; A link sends one packet at a time, and drops what would wait too long.
(define (make-link scheduler latency receiver dropped)
  (let ((free-at 0))
    (define (carry! packet)
      (let* ((now (send scheduler 'now))
             (done (+ (max now free-at) (send packet 'size))))
        (cond ((> (- done now) 40) (send dropped 'note! (send packet 'hops)))
              (else (set! free-at done)
                    (send scheduler 'schedule! (+ (- done now) latency)
                          (lambda () (send packet 'hop!) (send receiver 'accept! packet)))))))
    (lambda (message . arguments)
      (case message
        ((accept!) (carry! (car arguments)))
        (else (error "link: unknown message" message))))))

(define (make-host scheduler delivered)
  (lambda (message . arguments)
    (case message
      ((accept!) (send delivered 'note! (- (send scheduler 'now) (send (car arguments) 'born))))
      (else (error "host: unknown message" message)))))

(define (make-router id count host)
  (let ((near #f) (far #f))
    (define (next-stop packet)
      (let ((distance (modulo (+ (- (send packet 'target) id) count) count)))
        (cond ((= distance 0) host) ((< distance 8) near) (else far))))
    (lambda (message . arguments)
      (case message
        ((accept!) (send (next-stop (car arguments)) 'accept! (car arguments)))
        ((connect!) (set! near (car arguments)) (set! far (cadr arguments)))
        (else (error "router: unknown message" message))))))

(define (simulate count end)
  (let ((random (make-random 777)) (scheduler (make-scheduler))
        (delivered (make-tally)) (dropped (make-tally)) (routers (make-vector count #f)))
    (define (router i) (vector-ref routers (modulo i count)))
    (define (start-traffic! source)
      (let emit ()
        (let* ((target (send random 'below count))
               (size (+ 1 (send random 'below 6))))
          (send source 'accept! (make-packet target size (send scheduler 'now)))
          (send scheduler 'schedule! (+ 1 (send random 'below 26)) emit))))
    (do ((i 0 (+ i 1))) ((= i count))
      (vector-set! routers i (make-router i count (make-host scheduler delivered))))
    (do ((i 0 (+ i 1))) ((= i count))
      (send (router i) 'connect!
            (make-link scheduler 3 (router (+ i 1)) dropped)
            (make-link scheduler 11 (router (+ i 8)) dropped)))
    (vector-for-each start-traffic! routers)
    (send scheduler 'run-until! end)
    (list (send scheduler 'events) (send delivered 'count) (send delivered 'hash)
          (send dropped 'count) (send dropped 'hash))))

(define (job percent) (simulate 64 (* percent 3000)))

(define known-results
  '((1 (109659 13412 909591 177 893226))
    (10 (1125200 139618 647146 2045 846011))
    (100 (11288574 1401676 974850 20877 909586))))
