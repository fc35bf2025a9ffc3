//! Whatever is accepted as FASTA comes back byte for byte.
#![no_main]

use grax_archive::Error;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let archive = match grax_fuzz::archive_of(bytes) {
        Err(Error::NotFasta { .. }) => return,
        built => built.expect("FASTA builds"),
    };
    archive.verify().expect("a new archive is sound");
    let mut restored = Vec::new();
    archive.write_input(&mut restored).expect("a new archive can be read");
    assert_eq!(restored, bytes);
});
