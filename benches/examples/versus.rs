//! The times of expanded queries over those of an earlier release, with the two taking turns.
//!
//! `versus WORKER FOLDER` takes the example `worker` as built in that release, and a folder in
//! which it has built indexes of the same names and texts as those in `GRAX_INDEXES`.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use benches::{Table, Workload, indexes, medians};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [worker, folder] = &arguments[..] else { Err("usage: versus WORKER FOLDER")? };
    let mut table = Table::default();
    for (name, index) in indexes() {
        table.start(&name);
        index.load()?;
        let mut child = Command::new(worker)
            .arg(Path::new(folder).join(format!("{name}.grax")))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (mut requests, answers) =
            child.stdin.take().zip(child.stdout.take()).ok_or("no pipe")?;
        let mut answers = BufReader::new(answers).lines().map_while(Result::ok);
        for (number, workload) in Workload::ALL.into_iter().enumerate() {
            let queries = workload.queries();
            let times = medians(|seed| {
                let (time, digest) = workload.run(&index, queries, seed);
                writeln!(requests, "{number} {queries} {seed}").expect("the worker listens");
                let answer = answers.next().expect("the worker answers");
                let earlier = answer.strip_suffix(&format!(" {digest}")).expect("the same answers");
                let earlier: f64 = earlier.parse().expect("a time");
                [time.as_nanos() as f64, earlier].map(|time| time / queries as f64)
            });
            table.add_ratio(&workload.name(), times);
        }
        drop(requests);
        child.wait()?;
    }
    table.print();
    Ok(())
}
