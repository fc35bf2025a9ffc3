//! `grax locate` on its own.

use super::fasta::{utf16, variants};
use super::sandbox::Sandbox;

tests![
    hits_are_bed_that_faidx_takes,
    patterns_are_read_however_they_were_saved,
    bad_patterns_and_archives_are_refused,
];

fn build(sandbox: &Sandbox) {
    sandbox
        .write("S1.fa", ">c1 first\nTTGAT\nTacaGG\n>only\nCCTGTAATC\n>c2\nGATT\n>c2\nACAGATTACA\n");
    sandbox.write("S2.fa", ">c1\r\nGAUUACANNGAATTC\r\n");
    sandbox.write("S3.fa", ">c3\nGGGG\n");
    sandbox.write("notes", "GATTACA\n");
    sandbox.grax("build S1.fa notes S2.fa S3.fa -o x").succeeds();
}

fn hits_are_bed_that_faidx_takes(sandbox: &Sandbox) {
    build(sandbox);
    let rows = "c1@S1.fa 2 9 gattaca 0 + S1.fa GATTaca\nonly 2 9 gattaca 0 - S1.fa GATTACA\n\
                c2#2 3 10 gattaca 0 + S1.fa GATTACA\nc1@S2.fa 0 7 gattaca 0 + S2.fa GAUUACA\n";
    let bed = sandbox.grax("locate x gattaca").prints(rows.replace(' ', "\t")).warns(0).text();
    let fasta = sandbox.grax_with_input("faidx x --bed - --stranded", bed).text();
    let bases = Vec::from_iter(fasta.lines().filter(|line| !line.starts_with('>')));
    assert_eq!(bases, ["GATTaca", "GATTACA", "GATTACA", "GAUUACA"]);

    sandbox.grax("locate x -c GATTACA").prints("S1.fa\t3\nS2.fa\t1\nS3.fa\t0\n");
    sandbox.grax("locate x -cP GATTACA GAATTC --in S2 --in S1*").prints("S2.fa\t2\nS1.fa\t2\n");
    sandbox.grax("locate x -c GAATTC --in S2").prints("S2.fa\t2\n");
    sandbox.grax("locate x -c ANNG --in S2").fails(0, &["-d"]).printed("S2.fa\t1\n");
    sandbox.grax("locate x -dcP ANNG --in S2").prints("S2.fa\t0\n").warns(0);
    let pair = "only\t0\t9\tGATT/CCTC\t1\t-\tS1.fa\tGATTACAGG\n";
    assert!(sandbox.grax("locate x -m 1 --pair GATT CCTC").text().contains(pair));
    assert!(!sandbox.grax("locate x -m 1 --pair GATT CCTC --max-length 8").text().contains(pair));
    sandbox.grax("locate x CCCCCCCC").prints("");
}

fn patterns_are_read_however_they_were_saved(sandbox: &Sandbox) {
    build(sandbox);
    for (list, name) in [
        (">EcoRI site\nGAA\nTTC\n\n>none\nCCCCC\n", "EcoRI"),
        ("# sites\nGAATTC\n\nCCCCC\n", "GAATTC"),
    ] {
        let row = format!("c1@S2.fa\t9\t15\t{name}\t0\t+\tS2.fa\tGAATTC\n");
        let texts = variants(list).into_iter().filter(|text| !text.contains("track"));
        for saved in texts.map(Vec::from).chain([utf16(list)]) {
            sandbox.write("list", saved);
            sandbox.grax("locate x -P -f list").prints(&row);
        }
        sandbox.grax_with_input("locate x -P -f -", list).prints(row);
    }
}

fn bad_patterns_and_archives_are_refused(sandbox: &Sandbox) {
    build(sandbox);
    sandbox.write("hollow", ">p1\n>p2\nACGT\n");
    sandbox.write("blank", "\n");
    sandbox.grax("build --format raw S3.fa -o raw").succeeds();
    let cases = [
        ("x -f hollow", 1, "`p1` is empty"),
        ("x -f blank", 1, "blank: this file has no patterns"),
        ("x ACGXT", 1, "has `X`"),
        ("x -d AC.T", 1, "has `.`"),
        ("x -m 4 ACGT", 1, "would match everywhere"),
        ("x --pair ACGT ACGTA --max-length 4", 1, "`ACGTA` does not fit"),
        ("x ACGT --in notes", 1, "no FASTA"),
        ("x ACGT --in S9", 1, "no input file is named `S9`"),
        ("raw ACGT", 1, "no FASTA"),
        ("x", 2, "PATTERN"),
        ("x ACGT --pair AC GT", 2, "--pair"),
        ("x ACGT --max-length 9", 2, "--max-length"),
    ];
    for (args, status, cause) in cases {
        sandbox.grax(&format!("locate {args}")).fails(status, &[cause]).printed("");
    }
    #[cfg(unix)]
    sandbox.shell("grax locate x ''").fails(1, &["is empty"]);
}
