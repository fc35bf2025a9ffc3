//! The order of the names in a folder.

use std::cmp::Ordering;

use crate::options::Sort;

impl Sort {
    pub(crate) fn compare(self, a: &[u8], b: &[u8]) -> Ordering {
        let natural = || parts(stem(a)).cmp(parts(stem(b))).then_with(|| parts(a).cmp(parts(b)));
        match self {
            Self::Bytes => a.cmp(b),
            Self::Natural => natural().then_with(|| a.cmp(b)),
        }
    }
}

/// A name without the extensions that start with a letter, so that `v1.txt` precedes `v1.1.txt`.
fn stem(mut name: &[u8]) -> &[u8] {
    while let Some(dot @ 1..) = name.iter().rposition(|&byte| byte == b'.')
        && name.get(dot + 1).is_some_and(u8::is_ascii_alphabetic)
        && name[dot + 1..].iter().all(u8::is_ascii_alphanumeric)
    {
        name = &name[..dot];
    }
    name
}

/// Each run of other bytes with the number after it, as its length and its digits.
fn parts(mut name: &[u8]) -> impl Iterator<Item = (&[u8], usize, &[u8])> {
    std::iter::from_fn(move || {
        let is_over = name.is_empty();
        let mut take = |fits: fn(&u8) -> bool| {
            name.split_off(..name.iter().take_while(|byte| fits(byte)).count())
        };
        let text = take(|byte| !byte.is_ascii_digit())?;
        take(|&byte| byte == b'0');
        let digits = take(u8::is_ascii_digit)?;
        (!is_over).then_some((text, digits.len(), digits))
    })
}

#[cfg(test)]
#[test]
fn numbers_sort_by_their_value() {
    let names = "007 7 10 99999999999999999999998 100000000000000000000000 app.log app.log.1 \
                 app.log.2.gz app.log.9 app.log.10.gz v1.9 v1.9.txt v1.9.1.txt v1.10 v1.10.txt v2";
    let names = Vec::from_iter(names.split(' ').map(str::as_bytes));
    for (i, a) in names.iter().enumerate() {
        for (j, b) in names.iter().enumerate() {
            assert_eq!(Sort::Natural.compare(a, b), i.cmp(&j), "names {i} and {j}");
        }
    }
}
