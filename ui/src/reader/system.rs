//! AccessKit's adapter for each system, behind one face.

use accesskit::TreeUpdate;
use iced::window::Window;
use iced::window::raw_window_handle::RawWindowHandle;

use super::Handler;

/// The window's `HWND` or its `NSView`, as a number that a message can carry. AT-SPI needs none.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Handle(
    #[cfg_attr(not(any(windows, target_os = "macos")), expect(dead_code))] Option<usize>,
);

impl Handle {
    pub(super) fn of(window: &dyn Window) -> Self {
        Self(window.window_handle().ok().and_then(|handle| match handle.as_raw() {
            RawWindowHandle::Win32(handle) => Some(handle.hwnd.get().cast_unsigned()),
            RawWindowHandle::AppKit(handle) => Some(handle.ns_view.as_ptr().expose_provenance()),
            _ => None,
        }))
    }
}

#[cfg(not(any(windows, target_os = "macos")))]
pub(super) struct Adapter(accesskit_unix::Adapter);

#[cfg(not(any(windows, target_os = "macos")))]
impl Adapter {
    pub(super) fn new(_: Handle, handler: &Handler) -> Option<Self> {
        Some(Self(accesskit_unix::Adapter::new(handler.clone(), handler.clone(), handler.clone())))
    }

    pub(super) fn update(&mut self, update: impl FnOnce() -> TreeUpdate) {
        self.0.update_if_active(update);
    }

    pub(super) fn set_focused(&mut self, is_focused: bool) {
        self.0.update_window_focus_state(is_focused);
    }
}

#[cfg(windows)]
pub(super) struct Adapter(accesskit_windows::SubclassingAdapter);

#[cfg(target_os = "macos")]
pub(super) struct Adapter(accesskit_macos::SubclassingAdapter);

/// Both take over a window that has never been shown, on its own thread.
#[cfg(any(windows, target_os = "macos"))]
impl Adapter {
    pub(super) fn new(Handle(address): Handle, handler: &Handler) -> Option<Self> {
        let window = std::ptr::with_exposed_provenance_mut(address?);
        let (activation, action) = (handler.clone(), handler.clone());
        #[cfg(windows)]
        let make = || {
            accesskit_windows::SubclassingAdapter::new(accesskit_windows::HWND(window), activation, action)
        };
        #[cfg(target_os = "macos")]
        // SAFETY: it is the view of the one window, which stays until the program ends.
        let make = || unsafe { accesskit_macos::SubclassingAdapter::new(window, activation, action) };
        // They panic if something else has shown or is observing the window, and it is of use without them.
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(make)).ok().map(Self)
    }

    pub(super) fn update(&mut self, update: impl FnOnce() -> TreeUpdate) {
        if let Some(events) = self.0.update_if_active(update) {
            events.raise();
        }
    }

    /// Windows's adapter follows the focus by itself.
    #[cfg(windows)]
    pub(super) fn set_focused(&mut self, _: bool) {}

    #[cfg(target_os = "macos")]
    pub(super) fn set_focused(&mut self, is_focused: bool) {
        if let Some(events) = self.0.update_view_focus_state(is_focused) {
            events.raise();
        }
    }
}
