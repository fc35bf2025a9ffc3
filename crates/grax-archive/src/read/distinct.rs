//! Names that tell namesakes apart.

use std::collections::HashMap;

/// Turns the names of all records, or of all files, in order, into names that find each of them.
///
/// A name that is repeated becomes `NAME#K`, as [`Archive::record`](crate::Archive::record) takes it.
pub fn distinct_names(names: &[Vec<u8>]) -> Vec<Vec<u8>> {
    // How many have each name, and how many of them have been numbered.
    let mut counts = HashMap::<&[u8], (u64, u64)>::new();
    for name in names {
        counts.entry(name).or_default().0 += 1;
    }
    let mut distinct = names.to_vec();
    for (name, new) in names.iter().zip(&mut distinct) {
        if let Some((2.., numbered)) = counts.get_mut(&name[..]) {
            *numbered += 1;
            new.extend(format!("#{numbered}").bytes());
            // Another may really be named `NAME#1`, and would be found first. `NAME#01` means the same.
            while counts.contains_key(&new[..]) {
                new.insert(name.len() + 1, b'0');
            }
        }
    }
    distinct
}
