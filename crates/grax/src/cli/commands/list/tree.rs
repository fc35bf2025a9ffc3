//! `grax list --tree`.

use std::io::Write;

use anyhow::Result;
use grax_archive::{Attributes, Escaped, Node, NodeKind, PathTree, Selector};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::cli::archive_file::ArchiveFile;
use crate::cli::report::warn;

/// Prints all that `names` stand for, or all there is, by name and with a folder before its content.
pub(super) fn print(file: &ArchiveFile, names: &[Vec<u8>], out: &mut impl Write) -> Result<()> {
    let mut selector = Selector::new(&file.archive).with_versions();
    let selections = names.iter().map(|name| selector.select(name)).collect::<Result<Vec<_>, _>>();
    let tree = match file.check(selections)? {
        none if none.is_empty() => file.check(file.archive.paths())?,
        some => &file.check(PathTree::of(&file.archive, &some, 0))?,
    };
    let (zone, mut waiting) = (TimeZone::system(), vec![PathTree::ROOT]);
    while let Some(number) = waiting.pop() {
        let (node, start) = (tree.node(number), waiting.len());
        waiting.extend(tree.children(number));
        waiting[start..].sort_by_key(|&child| std::cmp::Reverse(tree.node(child).name));
        let (letter, size, end) = match node.kind {
            NodeKind::File(_) if node.inode != number => {
                ('h', 0, format!(" link to {}", Escaped(&tree.path(node.inode))))
            }
            NodeKind::File(file) => ('-', file.size, String::new()),
            NodeKind::Link(target) => ('l', 0, format!(" -> {}", Escaped(target))),
            // Such a folder only lies on the way to an input.
            _ if number == PathTree::ROOT
                || node.attributes == Attributes::default() && waiting.len() > start =>
            {
                continue;
            }
            _ => ('d', 0, "/".into()),
        };
        let Attributes { modified, owner, .. } = node.attributes;
        let owner = owner.map_or("-/-".into(), |owner| format!("{}/{}", owner.user, owner.group));
        let time = modified.and_then(|time| Timestamp::try_from(time).ok());
        let time = time.map(|time| zone.to_datetime(time).strftime("%Y-%m-%d %H:%M").to_string());
        let (mode, time) = (mode(&node), time.as_deref().unwrap_or("????-??-?? ??:??"));
        let path = tree.path(number);
        writeln!(out, "{letter}{mode} {owner} {size:>12} {time} {}{end}", Escaped(&path))?;
    }
    tree.faults().iter().for_each(|fault| warn(format_args!("{}: {fault}", file.name)));
    Ok(())
}

/// The nine letters of `ls -l`.
fn mode(node: &Node) -> String {
    let is_link = matches!(node.kind, NodeKind::Link(_));
    let Some(mode) = node.attributes.mode.or(is_link.then_some(0o777)) else {
        return "?".repeat(9);
    };
    let triples = [(6, 0o4000, "-xSs"), (3, 0o2000, "-xSs"), (0, 0o1000, "-xTt")];
    String::from_iter(triples.map(|(shift, special, letters)| {
        let (bits, is_special) = ((mode >> shift & 7) as usize, mode & special != 0);
        let last = &letters[2 * usize::from(is_special) + bits % 2..][..1];
        format!("{}{last}", ["--", "-w", "r-", "rw"][bits / 2])
    }))
}
