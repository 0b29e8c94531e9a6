//! Gets work done on the host's main thread, at the window's request.

use std::sync::Arc;

use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::IRunLoop;

use crate::plugin::window::Notify;

pub use system::MainThread;

/// The window has a thread of its own, and writes to a socket that the host's run loop watches.
/// The run loop's timers would be simpler, but do not fire in every host.
#[cfg(target_os = "linux")]
mod system {
    use std::cell::RefCell;
    use std::io::{Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;

    use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::{
        FileDescriptor, IEventHandler, IEventHandlerTrait, IRunLoopTrait,
    };
    use nice_plug::wrapper::vst3::vst3::{Class, ComWrapper};

    use super::{Arc, ComPtr, IRunLoop, Notify};

    struct Listener {
        socket: UnixStream,
        work: Box<dyn Fn()>,
    }

    impl Class for Listener {
        type Interfaces = (IEventHandler,);
    }

    impl IEventHandlerTrait for Listener {
        unsafe fn onFDIsSet(&self, _: FileDescriptor) {
            while (&self.socket)
                .read(&mut [0; 256])
                .is_ok_and(|count| count > 0)
            {}
            (self.work)();
        }
    }

    pub struct MainThread {
        listener: ComPtr<IEventHandler>,
        descriptor: FileDescriptor,
        socket: Arc<UnixStream>,
        run_loop: RefCell<Option<ComPtr<IRunLoop>>>,
    }

    impl MainThread {
        pub fn new(work: impl Fn() + 'static) -> Option<Self> {
            let (socket, other_end) = UnixStream::pair().ok()?;
            socket.set_nonblocking(true).ok()?;
            other_end.set_nonblocking(true).ok()?;
            let descriptor = socket.as_raw_fd();
            let work = Box::new(work);
            Some(Self {
                listener: ComWrapper::new(Listener { socket, work }).to_com_ptr()?,
                descriptor,
                socket: Arc::new(other_end),
                run_loop: RefCell::default(),
            })
        }

        pub fn notifier(&self) -> Notify {
            let socket = self.socket.clone();
            // A socket that is full has been heard already.
            Arc::new(move || drop((&*socket).write(&[0])))
        }

        pub fn set_run_loop(&self, run_loop: Option<ComPtr<IRunLoop>>) {
            let listener = self.listener.as_ptr();
            // SAFETY: both are held for as long as the one is registered with the other.
            if let Some(old) = self.run_loop.replace(run_loop.clone()) {
                unsafe { old.unregisterEventHandler(listener) };
            }
            if let Some(new) = run_loop {
                unsafe { new.registerEventHandler(listener, self.descriptor) };
            }
        }
    }
}

/// The window runs on the main thread, so the work is done at once.
#[cfg(not(target_os = "linux"))]
mod system {
    use super::{Arc, ComPtr, IRunLoop, Notify};

    struct Work(Box<dyn Fn()>);

    // SAFETY: it never leaves the main thread, though baseview's types would let it.
    unsafe impl Send for Work {}
    unsafe impl Sync for Work {}

    pub struct MainThread(Arc<Work>);

    impl MainThread {
        pub fn new(work: impl Fn() + 'static) -> Option<Self> {
            Some(Self(Arc::new(Work(Box::new(work)))))
        }

        pub fn notifier(&self) -> Notify {
            let work = self.0.clone();
            Arc::new(move || (work.0)())
        }

        pub fn set_run_loop(&self, _: Option<ComPtr<IRunLoop>>) {}
    }
}
