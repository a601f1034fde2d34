//! Real-time scheduling for the audio thread.

#[cfg(target_os = "linux")]
mod broker;
#[cfg(target_os = "linux")]
mod linux;

#[cfg(target_os = "linux")]
pub(super) use self::linux::Priority;

/// Core Audio's thread has it from the start, and on Windows cpal asks for it.
#[cfg(not(target_os = "linux"))]
#[derive(Default)]
pub(super) struct Priority {
    denied: std::sync::atomic::AtomicBool,
}

#[cfg(not(target_os = "linux"))]
impl Priority {
    pub(super) fn claim(&self) {}

    pub(super) fn pursue(&self) {}

    /// For a host that says that it was refused.
    pub(super) fn deny(&self) {
        self.denied.store(true, std::sync::atomic::Ordering::Relaxed);
    }

    pub(super) fn is_granted(&self) -> bool {
        cfg!(any(target_os = "macos", windows)) && !self.denied.load(std::sync::atomic::Ordering::Relaxed)
    }
}
