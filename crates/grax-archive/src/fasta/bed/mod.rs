//! BED, GFF3 and GTF files, as genome browsers, R, pandas and spreadsheets write them.

mod cells;
mod feature;
mod gff;
mod header;
mod line;
mod number;
mod reader;

pub use feature::Feature;
pub use gff::{Annotation, GffReader};
pub use line::BedLine;
pub use reader::BedReader;
