//! Lists the factory patches and sets for `src/factory.rs` to embed, and gives the Windows program its icon.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "windows") {
        add_windows_resources();
    }
    list_patches()
}

fn add_windows_resources() {
    println!("cargo::rerun-if-changed=packaging/windows");
    let mut resources = winresource::WindowsResource::new();
    resources
        .set_icon("packaging/windows/syncline.ico")
        .set_manifest_file("packaging/windows/syncline.manifest");
    resources.set("ProductName", "Syncline").set("FileDescription", "Syncline");
    // Other systems have no resource compiler, and can still type-check the program.
    if let Err(error) = resources.compile() {
        println!("cargo::warning=the program will have no icon or manifest: {error}");
    }
}

fn list_patches() -> io::Result<()> {
    let variable = |name| PathBuf::from(env::var_os(name).unwrap_or_default());
    let root = variable("CARGO_MANIFEST_DIR");

    // Naming the folder makes cargo notice added and removed files too.
    let mut files = Vec::new();
    for folder in ["resources/patches", "resources/sets"] {
        println!("cargo::rerun-if-changed={folder}");
        find_patches(&root.join(folder), &mut files)?;
    }
    files.sort();
    let entry = |file: &PathBuf| {
        let name = file.strip_prefix(&root).unwrap_or(file).to_string_lossy();
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n")
    };
    let entries: String = files.iter().map(entry).collect();
    fs::write(variable("OUT_DIR").join("factory_patches.rs"), format!("&[\n{entries}]\n"))
}

fn find_patches(path: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    if path.is_dir() {
        for entry in path.read_dir()? {
            find_patches(&entry?.path(), files)?;
        }
    } else if path.extension().is_some_and(|extension| extension == "toml") {
        files.push(path.into());
    }
    Ok(())
}
