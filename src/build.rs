//! Embeds the entries of `results/`, so that an installed binary has them anywhere.

use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let results = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join("results");
    // Watching the whole folder would rebuild the program after every find. The table changes
    // when finds are published.
    println!("cargo::rerun-if-changed=results/README.md");
    let files = fs::read_dir(&results)?.map(|file| Ok(file?.path()));
    let mut paths = files.collect::<std::io::Result<Vec<PathBuf>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    paths.sort();
    let mut table = String::from("&[\n");
    for path in &paths {
        let name = path.file_name().unwrap_or_default();
        table += &format!("({name:?}, {:?}),\n", String::from_utf8_lossy(&fs::read(path)?));
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("shipped.rs"), table + "]")?)
}
