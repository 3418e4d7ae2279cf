;; A Whitted ray tracer over immutable vec3 records: spheres, shadows, highlights and mirrors.

(define seed 4242)
(define (random-below n)
  (set! seed (modulo (* seed 2027) 1048573))
  (modulo seed n))
(define (uniform low high) (+ low (* (- high low) (/ (inexact (random-below 1000)) 1000.0))))

(define-record-type <vec3> (vec3 x y z) vec3? (x vx) (y vy) (z vz))
(define (v+ a b) (vec3 (+ (vx a) (vx b)) (+ (vy a) (vy b)) (+ (vz a) (vz b))))
(define (v- a b) (vec3 (- (vx a) (vx b)) (- (vy a) (vy b)) (- (vz a) (vz b))))
(define (v* a b) (vec3 (* (vx a) (vx b)) (* (vy a) (vy b)) (* (vz a) (vz b))))
(define (scale k a) (vec3 (* k (vx a)) (* k (vy a)) (* k (vz a))))
(define (dot a b) (+ (* (vx a) (vx b)) (* (vy a) (vy b)) (* (vz a) (vz b))))
(define (unit a) (scale (/ 1.0 (sqrt (dot a a))) a))
(define (reflect d n) (v- d (scale (* 2.0 (dot d n)) n)))
(define (random-vec3 low high)
  (let* ((x (uniform (vx low) (vx high)))
         (y (uniform (vy low) (vy high)))
         (z (uniform (vz low) (vz high))))
    (vec3 x y z)))

(define-record-type <ray> (make-ray origin direction) ray? (origin origin) (direction direction))
(define-record-type <sphere> (make-sphere centre radius colour shine) sphere?
  (centre centre) (radius radius) (colour colour) (shine shine))
(define-record-type <hit> (make-hit distance sphere) hit? (distance hit-distance) (sphere hit-sphere))
(define-record-type <lamp> (make-lamp place glow) lamp? (place lamp-place) (glow lamp-glow))

(define (point-at ray t) (v+ (origin ray) (scale t (direction ray))))

(define (fold f acc items)
  (if (null? items) acc (fold f (f (car items) acc) (cdr items))))

(define (intersect ray sphere)
  (let* ((offset (v- (origin ray) (centre sphere)))
         (b (dot offset (direction ray)))
         (discriminant (- (* b b) (- (dot offset offset) (square (radius sphere))))))
    (and (> discriminant 0.0)
         (let ((t (- (- b) (sqrt discriminant))))
           (and (> t 0.001) (make-hit t sphere))))))

(define (nearer a b)
  (cond ((not a) b) ((not b) a) ((< (hit-distance a) (hit-distance b)) a) (else b)))
(define (first-hit ray scene)
  (fold (lambda (sphere best) (nearer (intersect ray sphere) best)) #f scene))

(define black (vec3 0.0 0.0 0.0))
(define lamps (list (make-lamp (vec3 -9.0 12.0 -3.0) (vec3 0.7 0.6 0.5))
                    (make-lamp (vec3 8.0 9.0 1.0) (vec3 0.3 0.4 0.6))))
(define (sky ray)
  (let ((t (* 0.5 (+ (vy (direction ray)) 1.0))))
    (v+ (scale (- 1.0 t) (vec3 1.0 1.0 1.0)) (scale t (vec3 0.4 0.6 1.0)))))

(define (illumination lamp point normal mirrored sphere scene)
  (let* ((towards (unit (v- (lamp-place lamp) point)))
         (facing (dot towards normal)))
    (if (or (<= facing 0.0) (first-hit (make-ray point towards) scene))
        black
        (v+ (scale facing (v* (lamp-glow lamp) (colour sphere)))
            (scale (square (square (square (max 0.0 (dot towards mirrored))))) (lamp-glow lamp))))))

(define (trace-ray ray scene depth)
  (let ((hit (first-hit ray scene)))
    (if hit
        (let* ((sphere (hit-sphere hit))
               (point (point-at ray (hit-distance hit)))
               (normal (unit (v- point (centre sphere))))
               (mirrored (reflect (direction ray) normal))
               (direct (fold (lambda (lamp sum) (v+ sum (illumination lamp point normal mirrored sphere scene)))
                             (scale 0.1 (colour sphere))
                             lamps)))
          (if (= depth 0)
              direct
              (v+ (scale (- 1.0 (shine sphere)) direct)
                  (scale (shine sphere) (trace-ray (make-ray point mirrored) scene (- depth 1))))))
        (sky ray))))

(define (random-scene count)
  (if (= count 0)
      (list (make-sphere (vec3 0.0 -1002.0 0.0) 1000.0 (vec3 0.6 0.6 0.6) 0.2))
      (let* ((place (random-vec3 (vec3 -4.0 -1.0 5.0) (vec3 4.0 3.0 11.0)))
             (size (uniform 0.5 1.2))
             (tint (random-vec3 black (vec3 1.0 1.0 1.0)))
             (gloss (uniform 0.1 0.7)))
        (cons (make-sphere place size tint gloss) (random-scene (- count 1))))))

(define (level x) (exact (floor (* 255.0 (min 1.0 x)))))
(define (mix hash n) (modulo (+ (* hash 31) n) 1000003))

(define (render scene size)
  (define (screen i) (- (/ (inexact i) (inexact size)) 0.5))
  (define hash 0)
  (do ((row 0 (+ row 1))) ((= row size) hash)
    (do ((column 0 (+ column 1))) ((= column size))
      (let ((pixel (trace-ray (make-ray black (unit (vec3 (screen column) (- (screen row)) 0.9))) scene 3)))
        (set! hash (mix (mix (mix hash (level (vx pixel))) (level (vy pixel))) (level (vz pixel))))))))

(define (job percent)
  (set! seed 4242)
  (render (random-scene 12) (exact (round (* 48 (sqrt percent))))))

(define known-results '((1 996836) (10 899287) (100 13235)))
