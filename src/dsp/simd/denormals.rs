//! Keeps denormals out by the processor's mode, for feedback paths that users wire themselves.

/// While this lives, the thread's arithmetic takes and gives zero for every denormal.
pub struct FlushDenormals(mode::Mode);

impl FlushDenormals {
    pub fn begin() -> Self {
        let before = mode::read();
        mode::write(before | mode::FLUSH);
        Self(before)
    }
}

impl Drop for FlushDenormals {
    fn drop(&mut self) {
        mode::write(self.0);
    }
}

#[cfg(target_arch = "x86_64")]
mod mode {
    use std::arch::asm;

    pub type Mode = u32;
    pub const FLUSH: Mode = 1 << 15 | 1 << 6;

    pub fn read() -> Mode {
        let mut mode = 0;
        // SAFETY: stores four bytes in a local of that size.
        unsafe { asm!("stmxcsr [{}]", in(reg) &mut mode, options(nostack)) };
        mode
    }

    pub fn write(mode: Mode) {
        // SAFETY: only the handling of denormals changes, and no code here depends on them.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &mode, options(nostack)) };
    }
}

#[cfg(target_arch = "aarch64")]
mod mode {
    use std::arch::asm;

    pub type Mode = u64;
    pub const FLUSH: Mode = 1 << 24;

    pub fn read() -> Mode {
        let mode;
        // SAFETY: reads a register that user code may read.
        unsafe { asm!("mrs {}, fpcr", out(reg) mode, options(nostack)) };
        mode
    }

    pub fn write(mode: Mode) {
        // SAFETY: only the handling of denormals changes, and no code here depends on them.
        unsafe { asm!("msr fpcr, {}", in(reg) mode, options(nostack)) };
    }
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod mode {
    pub type Mode = u8;
    pub const FLUSH: Mode = 0;

    pub fn read() -> Mode {
        0
    }

    pub fn write(_: Mode) {}
}
