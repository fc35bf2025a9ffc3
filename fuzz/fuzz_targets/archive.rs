//! Archives with matching checksums: nothing fails hard, and verified ones can be read.
#![no_main]

use grax_archive::{Archive, Style};
use grax_fuzz::{SHORT_TEXT, open_forged};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(Ok(archive)) = open_forged(bytes).map(Archive::new) else { return };
    // A full buffer is a write error, which ends output that is valid but very long.
    let mut buffer = vec![0; SHORT_TEXT as usize];
    let is_short = archive.write_input(&mut &mut buffer[..]).is_ok();
    let is_sound = is_short && archive.index().len() <= SHORT_TEXT && archive.verify().is_ok();
    for record in archive.records().take(20) {
        assert!(record.is_ok() || !is_sound);
        let Ok(record) = record else { continue };
        let part = &mut buffer[..record.length.min(200) as usize];
        assert!(archive.extract_into(&record, 0, part).is_ok() || !is_sound);
        if let Ok(region) = archive.region([&record.name[..], b":2-90"].concat()) {
            let written = archive.write_region(&region, Style::default(), &mut Vec::new());
            assert!(written.is_ok() || !is_sound);
        }
    }
    for file in archive.files().take(5).flatten() {
        let found = archive.file(&file.name);
        archive.write_files(&[found.unwrap_or(file)], &mut &mut buffer[..]).ok();
    }
});
