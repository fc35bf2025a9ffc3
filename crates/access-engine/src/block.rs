//! The structure of `thm:block`, from a text.

use crate::leaves::{alphabet, code_width};
use crate::space::{Plan, bits_for};
use crate::{Error, PackedAccess};

/// Fixed, so that a text gives the same structure on every run.
const SEED: u64 = 0;

impl PackedAccess {
    /// `thm:block`: the trade-off of block trees, for a text, `tau` ≥ 2 and a space parameter `s`.
    ///
    /// For any d ≥ δ(text) with dτ ≤ s, it takes O(s + dτ log_τ φ) words and answers in O(log_τ φ)
    /// time, where φ = n log σ / (s log n). Any other `s` gives right answers too. The size is
    /// expected over the random choices of [`grammar_compress::compress_delta`].
    ///
    /// As in the proof, it builds a grammar of some size g, and applies `thm:upper` with
    /// M = ⌈s + gτ / log τ⌉ words of ⌈log n⌉ bits.
    ///
    /// ```
    /// let text = b"tick tock ".repeat(10_000);
    /// let index = access_engine::PackedAccess::from_text(&text, 4.0, 100)?;
    /// assert_eq!(index.get(99_996), Some(b'o'.into()));
    /// # Ok::<(), access_engine::Error>(())
    /// ```
    pub fn from_text(text: &[u8], tau: f64, s: u64) -> Result<Self, Error> {
        if !(tau >= 2.0 && tau.is_finite()) {
            return Err(Error::BlockTau(tau));
        }
        let grammar = grammar_compress::compress_delta(text, SEED)?;
        let width = code_width(&alphabet(&grammar));
        let (n, g) = (text.len() as u64, grammar.size().max(1) as f64);
        let words = (s as f64 + g * tau / tau.log2()).ceil();
        let holds_text = words * f64::from(bits_for(n)) >= n as f64 * f64::from(width);
        let plan = (!holds_text).then(|| Plan::with_tau(&grammar, words / g));
        Self::from_plan(&grammar, plan.transpose()?)
    }
}
