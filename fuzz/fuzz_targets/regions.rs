//! Lines of region and BED files give an error or a part of one record.
#![no_main]

use std::sync::LazyLock;

use grax_archive::{Archive, BedLine, Style};

static ARCHIVE: LazyLock<Archive> = LazyLock::new(|| {
    let fasta = b">a\nACGTacgt\nNN\n>a:1\nGG\n>b\n>c\nT\n>c\nTT\n>{d}\nAC\n";
    grax_fuzz::archive_of(fasta).expect("FASTA builds")
});

libfuzzer_sys::fuzz_target!(|line: &[u8]| {
    let bed = BedLine::parse(line).and_then(|bed| bed.map(|b| ARCHIVE.bed_region(b)).transpose());
    for parsed in [ARCHIVE.region(line).map(Some), ARCHIVE.region_on_line(line), bed] {
        match parsed {
            Ok(Some(region)) => {
                assert!(region.start + region.length <= region.record.length);
                ARCHIVE.write_region(&region, Style::default(), &mut Vec::new()).expect("in range");
            }
            Ok(None) => {}
            Err(error) => assert!(!error.to_string().contains(['\n', '\x1b'])),
        }
    }
});
