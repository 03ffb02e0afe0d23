//! Looks a quadruple up in the catalog, searches for its least multiple, and describes the find.
//!
//!     cargo run --release --example least_multiple -- 22 3

use basic_oa::{Catalog, Find, Monitor, Outcome, Quadruple, SearchOptions, bound, classify};
use std::time::Duration;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let numbers: Vec<u64> =
        std::env::args().skip(1).map(|word| word.parse()).collect::<Result<_, _>>()?;
    let (k, n) = match numbers[..] {
        [k, n] => (k, n),
        [] => (22, 3),
        _ => return Err("usage: least_multiple [K N]".into()),
    };

    let (catalog, basic) = (Catalog::standard()?, Quadruple::basic(k, n)?);
    println!("{basic}: {:?}", catalog.status(basic));
    println!("least multiple in the catalog: {:?}", catalog.least_multiple(k, n)?);

    let mut options = SearchOptions::default();
    options.time = Duration::from_secs(10);
    let report = |find: &Find| eprintln!("found an {}", find.array.quadruple());
    let Outcome::Found(find) = Monitor::default().on_find(&report).search_least(k, n, &options)?
    else {
        return Err("the search found nothing, which proves nothing".into());
    };

    let found = find.array.quadruple();
    println!("{found} meets the bound m <= {}", bound(k, n, found.lambda())?.max_m);
    if let Some(development) = find.development() {
        println!("{} generators develop these rows:", development.generators.len());
        for (row, length) in development.starting_rows.iter().zip(&development.orbit_lengths) {
            println!("  {row:?} into {length}");
        }
    }
    let class = classify(&find.array.to_array()?, options.time)?;
    println!("class {} has {} automorphisms", class.digest, class.automorphisms);
    Ok(())
}
