//! Positions, as programs that think in floating point write them.

/// The whole number in a cell, or what to say after quoting the cell.
///
/// A file with semicolons comes from where a comma may be the decimal mark.
pub(super) fn position(cell: &[u8], has_semicolons: bool) -> Result<u64, &'static str> {
    const NO_NUMBER: &str = "is not a number";
    const TOO_LARGE: &str = "does not fit in 64 bits";
    let text = str::from_utf8(cell).map_err(|_| NO_NUMBER)?;
    if let Ok(number) = text.parse() {
        return Ok(number);
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (mantissa, power) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let power: i32 = power.parse::<i16>().map_err(|_| NO_NUMBER)?.into();
    let grouping = [',', '.'].into_iter().find(|&mark| is_grouped(unsigned, mark));
    let (whole, fraction) = match grouping {
        Some(mark) if unsigned.matches(mark).count() > 1 || mark == ',' && !has_semicolons => {
            (mantissa.replace(mark, ""), "")
        }
        Some(_) => {
            return Err("may have a decimal mark or a thousands separator; write it without");
        }
        None => {
            let marks: &[char] = if has_semicolons { &['.', ','] } else { &['.'] };
            let (whole, fraction) = mantissa.split_once(marks).unwrap_or((mantissa, ""));
            (whole.to_owned(), fraction)
        }
    };
    let fraction = fraction.trim_end_matches('0');
    let digits = whole + fraction;
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NO_NUMBER);
    } else if text.starts_with('-') {
        return Err("is negative");
    }
    let zeros = i64::from(power) - fraction.len() as i64;
    let zeros = u32::try_from(zeros).map_err(|_| "is not a whole number")?;
    // R writes an exponent only where that is exact. Excel writes `1.23E+08` to fit a column.
    if text.contains("E+") && !fraction.is_empty() && zeros > 0 && power >= 5 {
        return Err("looks rounded by a spreadsheet; format the column as whole numbers");
    }
    let scaled = |value: u64| value.checked_mul(10u64.checked_pow(zeros)?);
    digits.parse().ok().and_then(scaled).ok_or(TOO_LARGE)
}

/// Whether `text` is digits in groups of three, as `12,345,678` is.
fn is_grouped(text: &str, mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    text.split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && is_digits(first)
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}
