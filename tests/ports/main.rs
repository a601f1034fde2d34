//! The program as it is built for other systems, beside this system's. `./dev wine` and `./dev arm` run these.
#![cfg(target_os = "linux")]

#[path = "../window/desktop.rs"]
#[allow(dead_code, reason = "the window's tests use the rest")]
mod desktop;
#[path = "../window/places.rs"]
#[allow(dead_code, reason = "the window's tests use the rest")]
mod places;
#[path = "../window/take.rs"]
#[allow(dead_code, reason = "the window's tests use the rest")]
mod take;
#[path = "../window/valley.rs"]
mod valley;

mod prefix;
mod sounds;
mod wine;

use syncline_testing::sandbox::Sandbox;

/// A path that `./dev` has put in a variable.
fn given(variable: &str) -> std::ffi::OsString {
    std::env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set; run this through ./dev"))
}

#[test]
#[ignore = "./dev arm"]
fn arm_renders_the_factory_patches_as_this_system_does() {
    let sandbox = Sandbox::new(env!("CARGO_BIN_EXE_syncline"));
    sounds::assert_the_same(&sandbox, 0.25, || {
        let mut command = sandbox.command("qemu-aarch64");
        command.env("QEMU_LD_PREFIX", given("QEMU_LD_PREFIX")).arg(given("SYNCLINE_ARM"));
        command
    });
}
