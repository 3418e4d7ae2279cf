;; Continuations, exceptions and parameters. Only the built-in libraries, the expander and the
;; runtime can use this library.
(define-library (boxwood control)
  (import (boxwood internal))
  (export call-with-current-continuation call-with-values dynamic-wind error make-parameter raise
          raise-continuable leave-extents! with-exception-handler

          call-with-guard call-with-parameter convert-for-parameter)
  (declare never-returns error raise)
  (declare tail-calls call-with-current-continuation call-with-values)
  (declare receives-values call-with-values)
  (begin
    (define (call-with-values p c) (apply c (%values->list (p))))

    (define (check-procedure who object)
      (unless (procedure? object) (%wrong-argument who "a procedure" object)))

    ;; The dynamic state is a path in a tree of extents. Those that only change the handlers have no
    ;; thunks. Each call of Scheme from an embedder's function has a tree of its own.
    (define-record-type extent
      (make-extent parent depth before after handlers binds-parameter? call)
      #f
      (parent extent-parent)
      (depth extent-depth)
      (before extent-before)
      (after extent-after)
      (handlers extent-handlers)
      (binds-parameter? extent-binds-parameter?)
      ;; One box for the whole tree, with the extent that the function was called in. #f outside any.
      (call extent-call))

    (define outermost-extent (make-extent #f 0 #f #f '() #f #f))
    (define dynamic-state (box outermost-extent))

    (define (enter-extent! parent before after handlers binds-parameter?)
      (set-box! dynamic-state
                (make-extent parent (+ (extent-depth parent) 1) before after handlers binds-parameter?
                             (extent-call parent))))

    ;; Moves to the extent `target`. Each thunk on the way runs just outside its own extent.
    (define (rewind! target)
      (let ((here (unbox dynamic-state)))
        (cond ((eq? here target))
              ((< (extent-depth here) (extent-depth target))
               (rewind! (extent-parent target))
               (when (extent-before target) ((extent-before target)))
               (set-box! dynamic-state target))
              (else
               (set-box! dynamic-state (extent-parent here))
               (when (extent-after here) ((extent-after here)))
               (rewind! target)))))

    (define (rewind-for-continuation! target)
      (unless (eq? (extent-call target) (extent-call (unbox dynamic-state)))
        (error "a continuation cannot cross a call of a Rust function"))
      (rewind! target))

    (define (leave-extents!)
      (let root ((extent (unbox dynamic-state)))
        (if (extent-parent extent) (root (extent-parent extent)) (rewind! extent))))

    ;; The runtime uses the next three. The first runs what an embedder's function calls.
    (define (call-from-host procedure . arguments)
      (let ((outer (unbox dynamic-state)))
        (set-box! dynamic-state (make-extent #f 0 #f #f '() #f (box outer)))
        (let ((results (apply procedure arguments)))
          (set-box! dynamic-state outer)
          results)))

    ;; After an error in that.
    (define (leave-call!)
      (leave-extents!)
      (let ((call (extent-call (unbox dynamic-state))))
        (when call (set-box! dynamic-state (unbox call)))))

    ;; After a run has failed. None of its own code runs again, since that might never end.
    (define (abandon-all-calls!)
      (let* ((here (unbox dynamic-state))
             (outer (or (extent-parent here) (and (extent-call here) (unbox (extent-call here))))))
        (when outer
          (when (extent-binds-parameter? here) ((extent-after here)))
          (set-box! dynamic-state outer)
          (abandon-all-calls!))))

    (define (call-with-current-continuation receiver)
      (let ((frames (%capture-frames))
            (state (unbox dynamic-state)))
        (receiver
         (case-lambda
           ((result)
            (unless (eq? state (unbox dynamic-state)) (rewind-for-continuation! state))
            (%resume-frames frames result))
           (results
            (unless (eq? state (unbox dynamic-state)) (rewind-for-continuation! state))
            (%resume-frames frames (apply values results)))))))

    ;; Several values are one object, so here and below a variable can hold them.
    (define (dynamic-wind before thunk after)
      (check-procedure 'dynamic-wind before)
      (check-procedure 'dynamic-wind thunk)
      (check-procedure 'dynamic-wind after)
      (call-in-extent before thunk after #f))

    (define (call-in-extent before thunk after binds-parameter?)
      (before)
      (let ((outer (unbox dynamic-state)))
        (enter-extent! outer before after (extent-handlers outer) binds-parameter?)
        (let ((results (thunk)))
          (set-box! dynamic-state outer)
          (after)
          results)))

    (define (with-exception-handler handler thunk)
      (check-procedure 'with-exception-handler handler)
      (check-procedure 'with-exception-handler thunk)
      (let ((outer (unbox dynamic-state)))
        (enter-extent! outer #f #f (cons handler (extent-handlers outer)) #f)
        (let ((results (thunk)))
          (set-box! dynamic-state outer)
          results)))

    ;; Calls the current handler, and leaves the one outside it current.
    (define (call-handler condition)
      (let* ((state (unbox dynamic-state))
             (handlers (extent-handlers state)))
        (when (null? handlers) (%uncaught condition))
        (enter-extent! state #f #f (cdr handlers) #f)
        ((car handlers) condition)))

    (define (raise-continuable condition)
      (let* ((state (unbox dynamic-state))
             (results (call-handler condition)))
        (set-box! dynamic-state state)
        results))

    (define (raise condition)
      (call-handler condition)
      (error "an exception handler returned from a raise that cannot continue:" condition))

    (define (error message . irritants) (raise (%make-error message irritants)))

    ;; `select` runs the tests of a guard's clauses, and gives the rest of the chosen one as a thunk.
    ;; The tests need the guard's dynamic state but not its frames, so the raise's frames stay put
    ;; in case no clause is chosen.
    (define (call-with-guard body select)
      (let* ((outer (unbox dynamic-state))
             (finish
              (call-with-current-continuation
               (lambda (leave)
                 (define (handler condition)
                   (let ((inner (unbox dynamic-state)))
                     (rewind! outer)
                     (cond ((select condition) => leave)
                           (else (rewind! inner) (raise-continuable condition)))))
                 (let ((results (with-exception-handler handler body)))
                   (lambda () results))))))
        (finish)))

    (define make-parameter
      (case-lambda
        ((value) (%make-parameter value #f))
        ((value converter)
         (check-procedure 'make-parameter converter)
         ;; Calling a parameter with a value reaches the second clause.
         (%make-parameter (converter value)
                          (case-lambda
                            ((value) (converter value))
                            ((parameter value) (%set-parameter! parameter (converter value))))))))

    (define (convert-for-parameter parameter value)
      (unless (%parameter? parameter) (%wrong-argument 'parameterize "a parameter" parameter))
      (let ((converter (%parameter-converter parameter)))
        (if converter (converter value) value)))

    (define (call-with-parameter parameter value thunk)
      (define (swap!)
        (let ((hidden (parameter)))
          (%set-parameter! parameter value)
          (set! value hidden)))
      (call-in-extent swap! thunk swap! #t))))
