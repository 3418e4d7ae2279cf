//! Takes the second step of compiling: on a thread of its own if a core is free for that, or else at once.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::code::CodeId;
use crate::native::{NativeCode, Refusal, Translation};

const THREAD_STACK: usize = 16 << 20;

/// With the time that it took.
type Finished = (CodeId, Result<NativeCode, Refusal>, Duration);

pub struct Worker {
    /// Whether a thread is still to be tried for. None starts until it is first needed.
    wants_thread: bool,
    lacks_thread: bool,
    thread: Option<Thread>,
    ready: VecDeque<Finished>,
}

struct Thread {
    translations: Sender<(CodeId, Box<dyn Translation>)>,
    results: Receiver<Finished>,
    unfinished: usize,
    handle: JoinHandle<()>,
}

/// A fault in the compiler costs only that procedure its code.
fn compile(id: CodeId, translation: Box<dyn Translation>) -> Finished {
    let start = Instant::now();
    let code = catch_unwind(AssertUnwindSafe(|| translation.compile())).unwrap_or_else(|_| {
        if cfg!(debug_assertions) {
            std::process::abort();
        }
        Err(Refusal::Unsupported)
    });
    (id, code, start.elapsed())
}

impl Thread {
    /// On a single core it would only take turns with an interpreter that gets little done.
    fn start() -> Option<Thread> {
        thread::available_parallelism().ok().filter(|cores| cores.get() > 1)?;
        let ((translations, inbox), (outbox, results)) = (channel(), channel());
        let work = move || {
            for (id, translation) in inbox {
                let is_abandoned = outbox.send(compile(id, translation)).is_err();
                if is_abandoned {
                    break;
                }
            }
        };
        let handle =
            thread::Builder::new().name("boxwood-jit".into()).stack_size(THREAD_STACK).spawn(work).ok()?;
        Some(Thread { translations, results, unfinished: 0, handle })
    }
}

impl Worker {
    pub fn new(wants_thread: bool) -> Worker {
        Worker { wants_thread, lacks_thread: false, thread: None, ready: VecDeque::new() }
    }

    fn thread(&mut self) -> Option<&mut Thread> {
        if std::mem::take(&mut self.wants_thread) {
            self.thread = Thread::start();
            self.lacks_thread = self.thread.is_none();
        }
        self.thread.as_mut()
    }

    /// How much more compiling costs the program than it would with a thread.
    pub fn cost_factor(&mut self) -> u32 {
        self.thread();
        if self.lacks_thread { 6 } else { 1 }
    }

    pub fn submit(&mut self, id: CodeId, translation: Box<dyn Translation>) {
        match self.thread() {
            Some(thread) => {
                thread.unfinished += usize::from(thread.translations.send((id, translation)).is_ok())
            }
            None => self.ready.push_back(compile(id, translation)),
        }
    }

    /// This never waits.
    pub fn next_finished(&mut self) -> Option<Finished> {
        let Some(thread) = &mut self.thread else { return self.ready.pop_front() };
        thread.results.try_recv().ok().inspect(|_| thread.unfinished -= 1)
    }
}

impl Drop for Worker {
    /// A thread that is busy shares nothing with the machine, and ends by itself.
    fn drop(&mut self) {
        while self.next_finished().is_some() {}
        if let Some(Thread { translations, unfinished: 0, handle, .. }) = self.thread.take() {
            drop(translations);
            let _ = handle.join();
        }
    }
}
