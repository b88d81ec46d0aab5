//! Ctrl-C and its kin, put off until files are finished and outside tools are stopped.

use std::io::{self, Read};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use signal_hook::{consts, flag};

/// How often a wait looks for an interrupt.
pub const POLL: Duration = Duration::from_millis(50);

#[cfg(unix)]
const SIGNALS: [i32; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: [i32; 2] = [consts::SIGINT, consts::SIGTERM];

/// The signal that has come, or 0.
static RECEIVED: OnceLock<Arc<AtomicUsize>> = OnceLock::new();

/// From now on an interrupt is only noted. A second Ctrl-C acts at once.
pub fn defer() {
    RECEIVED.get_or_init(|| {
        let (received, is_repeated) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
        let registered = flag::register_conditional_default(consts::SIGINT, is_repeated.clone())
            .and_then(|_| flag::register(consts::SIGINT, is_repeated))
            .and_then(|_| {
                SIGNALS.iter().try_for_each(|&it| flag::register_usize(it, received.clone(), it as usize).map(drop))
            });
        registered.expect("these signals can be caught");
        received
    });
}

fn received() -> Option<i32> {
    RECEIVED.get().map(|signal| signal.load(Relaxed) as i32).filter(|&signal| signal != 0)
}

pub fn has_come() -> bool {
    received().is_some()
}

/// Ends the process as the interrupt would have, if one has come.
pub fn obey() {
    if let Some(signal) = received() {
        // If the signal cannot be raised again, this aborts.
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}

/// A reader that ends at an interrupt. A read cannot be cut short, so a thread does the waiting.
pub struct UntilInterrupt {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
}

impl UntilInterrupt {
    pub fn new(mut source: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = sync_channel(1);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let chunk = source.read(&mut buffer).map(|length| buffer[..length].to_vec());
                let is_last = !chunk.as_ref().is_ok_and(|bytes| !bytes.is_empty());
                if sender.send(chunk).is_err() || is_last {
                    return;
                }
            }
        });
        Self { chunks, chunk: io::Cursor::default() }
    }
}

impl Read for UntilInterrupt {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 && !has_come() {
            match self.chunks.recv_timeout(POLL) {
                Ok(chunk) => self.chunk = io::Cursor::new(chunk?),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.chunk.read(buffer)
    }
}
