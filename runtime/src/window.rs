//! A port's window: the few bytes that native code reads or writes by itself.
//!
//! They are a copy of the next bytes of a reader's buffer, or what is yet to be added to a writer's. So
//! native code never holds an address that a growing buffer could leave behind. Whoever borrows the buffer
//! first settles with the window, and so closes it.

use std::cell::{Cell, RefCell, RefMut};

const WINDOW_BYTES: usize = 120;

/// What a port is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Access {
    TextualInput = 1,
    BinaryInput,
    TextualOutput,
    BinaryOutput,
}

/// A textual port's window holds only ASCII.
#[repr(C)]
pub struct Window {
    pub access: Access,
    /// The index of the next byte. It is below `end` while the window is of use.
    pub next: Cell<u8>,
    pub end: Cell<u8>,
    pub bytes: [Cell<u8>; WINDOW_BYTES],
}

impl Window {
    /// For an object that is no port. Native code reads only its first byte, which is no [`Access`].
    pub(crate) fn none() -> *const Window {
        static NO_ACCESS: u8 = 0;
        (&raw const NO_ACCESS).cast()
    }

    #[inline(always)]
    pub(crate) fn peek(&self) -> Option<u8> {
        (self.next.get() < self.end.get()).then(|| self.bytes[usize::from(self.next.get())].get())
    }

    #[inline(always)]
    pub(crate) fn take(&self) -> Option<u8> {
        self.peek().inspect(|_| self.next.update(|next| next + 1))
    }

    /// Opens it for reading as many of `bytes` as fit.
    pub(crate) fn show(&self, bytes: &[u8]) {
        let mut bytes = &bytes[..bytes.len().min(WINDOW_BYTES)];
        if self.access == Access::TextualInput && !bytes.is_ascii() {
            bytes = &bytes[..bytes.iter().take_while(|byte| byte.is_ascii()).count()];
        }
        self.bytes.iter().zip(bytes).for_each(|(place, &byte)| place.set(byte));
        self.end.set(bytes.len() as u8);
    }

    /// Opens it for writing at most `room` bytes.
    #[inline(always)]
    pub(crate) fn offer(&self, room: usize) {
        self.end.set(room.min(WINDOW_BYTES) as u8);
    }
}

/// What lies behind a window.
pub trait Buffer {
    /// Takes note that these bytes of the window have been read, or written.
    fn settle(&mut self, passed: &[Cell<u8>]);
}

pub struct Windowed<B: Buffer> {
    pub(crate) window: Window,
    buffer: RefCell<B>,
}

impl<B: Buffer> Windowed<B> {
    pub(crate) fn new(access: Access, buffer: B) -> Windowed<B> {
        let bytes = [const { Cell::new(0) }; WINDOW_BYTES];
        let window = Window { access, next: Cell::new(0), end: Cell::new(0), bytes };
        Windowed { window, buffer: RefCell::new(buffer) }
    }

    #[inline(always)]
    pub fn buffer(&self) -> RefMut<'_, B> {
        let (mut buffer, passed) = (self.buffer.borrow_mut(), usize::from(self.window.next.take()));
        self.window.end.set(0);
        if passed > 0 {
            buffer.settle(&self.window.bytes[..passed]);
        }
        buffer
    }
}

impl<B: Buffer> Drop for Windowed<B> {
    fn drop(&mut self) {
        self.buffer();
    }
}
