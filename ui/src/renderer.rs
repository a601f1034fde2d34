//! The choice between iced's GPU renderer and its software one.

use iced::wgpu;

const BACKEND: &str = "ICED_BACKEND";

/// Chooses the software renderer where there is no real GPU, unless `ICED_BACKEND` has chosen already.
/// Left alone, iced takes a Vulkan or OpenGL emulator, which is several times slower. It also passes over
/// a Wayland display that is not there, so that X11 is tried.
///
/// # Safety
///
/// It changes the environment, which is the only say that iced gives. So it must be called
/// before the program has started any other thread.
pub unsafe fn choose_renderer() {
    // SAFETY: the caller has no other thread.
    unsafe { crate::display::pass_over_stale_wayland() };
    if std::env::var_os(BACKEND).is_none() && !has_gpu() {
        // SAFETY: the caller has no other thread, and a driver's own end with the probe's instance.
        unsafe { std::env::set_var(BACKEND, "tiny-skia") };
    }
}

fn has_gpu() -> bool {
    // Loading an emulator only to turn it down would cost time and memory.
    let has_device =
        ["/dev/dri", "/dev/nvidiactl", "/dev/dxg"].iter().any(|node| std::path::Path::new(node).exists());
    if cfg!(target_os = "linux") && !has_device {
        return false;
    }
    // Wine's Direct3D 12 passes for a GPU where there is none, and cannot compile iced's shaders.
    if cfg!(windows) && std::env::var_os("WINECONFIGDIR").is_some() {
        return false;
    }
    let instance = wgpu::Instance::new(&wgpu::InstanceDescriptor::default());
    instance
        .enumerate_adapters(wgpu::Backends::all())
        .iter()
        .any(|adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu)
}
