//! The paper's bounds as formulas, with every hidden constant taken as 1.
//!
//! Logarithms are binary, and a time is never below 1. Outside a result's range, the error names
//! the condition that fails.
//!
//! ```
//! use lowerbound_gen::bounds::Problem;
//!
//! let problem = Problem::new(1 << 62, 1 << 20, 2, 64);
//! let words = 1 << 26;
//! assert_eq!(problem.upper(words)?, problem.lower(words, 0.1)?);
//! let error = problem.upper(1 << 56).unwrap_err();
//! assert!(error.to_string().starts_with("thm:upper needs n log sigma > Mw"));
//! # Ok::<(), lowerbound_gen::Error>(())
//! ```

use crate::Error;
use crate::error::Conditions;

/// Random access to a text of length n over σ letters with a grammar of size g, on w-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Problem {
    n: u64,
    g: u64,
    sigma: u64,
    w: u32,
}

impl Problem {
    /// The problem with these parameters. Each bound checks them against its own range.
    pub fn new(n: u64, g: u64, sigma: u64, w: u32) -> Self {
        Self { n, g, sigma, w }
    }

    /// `thm:upper`: the time log(n log σ / Mw) / log(Mw / (g log n)) that M = `words` allow.
    ///
    /// With σ = 2, this is also the time of rank and select in `thm:ranksel`.
    ///
    /// # Errors
    ///
    /// Unless g log n < Mw < n log σ, and a word holds a position and a letter.
    pub fn upper(&self, words: u64) -> Result<f64, Error> {
        let needs = Conditions("thm:upper");
        needs.exactly_at_least("n >= 2", self.n, 2)?;
        needs.exactly_at_least("g >= 1", self.g, 1)?;
        let widest = log(self.n.max(self.sigma));
        needs.at_least("w >= log max(n, sigma)", self.w.into(), widest)?;
        needs.above("Mw > g log n", self.bits(words), self.grammar_bits())?;
        needs.above("n log sigma > Mw", self.text_bits(), self.bits(words))?;
        Ok(self.trade_off(words))
    }

    /// `thm:lower`: the same formula, as the probes that any structure of M = `words` needs.
    ///
    /// # Errors
    ///
    /// Unless ε > 0, n ≥ g, n ≥ σ ≥ 2, g ≥ 25 w^(1+ε) log n and Mw ≥ g log n (w log n)^ε.
    pub fn lower(&self, words: u64, epsilon: f64) -> Result<f64, Error> {
        self.check_hard("thm:lower", epsilon)?;
        let least = self.grammar_bits() * (f64::from(self.w) * log(self.n)).powf(epsilon);
        let condition = "Mw >= g log n (w log n)^epsilon";
        Conditions("thm:lower").at_least(condition, self.bits(words), least)?;
        Ok(self.trade_off(words))
    }

    /// `cor:bin-wordram`: the time log(n/g) / log max(M/g, log n) that M = `words` of Θ(log n) bits
    /// need. It ignores w, and holds for any M.
    ///
    /// # Errors
    ///
    /// Unless ε > 0, n ≥ g, n ≥ σ ≥ 2, g ≥ log^(2+ε) n and M ≥ 1.
    pub fn lower_word_ram(&self, words: u64, epsilon: f64) -> Result<f64, Error> {
        let needs = Conditions("cor:bin-wordram");
        self.check_sizes(needs, epsilon)?;
        needs.exactly_at_least("M >= 1", words, 1)?;
        let (n, g) = (self.n as f64, self.g as f64);
        needs.at_least("g >= (log n)^(2+epsilon)", g, n.log2().powf(2.0 + epsilon))?;
        // The base is below 2 only for a text of fewer than four letters.
        Ok((n / g).log((words as f64 / g).max(n.log2()).max(2.0)).max(1.0))
    }

    /// The conditions of `thm:bin` that do not mention M.
    pub(crate) fn check_hard(&self, result: &'static str, epsilon: f64) -> Result<(), Error> {
        let needs = Conditions(result);
        self.check_sizes(needs, epsilon)?;
        needs.exactly_at_least("w >= 1", self.w.into(), 1)?;
        let least = 25.0 * f64::from(self.w).powf(1.0 + epsilon) * log(self.n);
        needs.at_least("g >= 25 w^(1+epsilon) log n", self.g as f64, least)
    }

    fn check_sizes(&self, needs: Conditions, epsilon: f64) -> Result<(), Error> {
        needs.above("epsilon > 0", epsilon, 0.0)?;
        needs.exactly_at_least("n >= g", self.n, self.g)?;
        check_alphabet(needs, self.n, self.sigma)
    }

    fn trade_off(&self, words: u64) -> f64 {
        let bits = self.bits(words);
        (self.text_bits() / bits).log(bits / self.grammar_bits()).max(1.0)
    }

    fn bits(&self, words: u64) -> f64 {
        words as f64 * f64::from(self.w)
    }

    fn grammar_bits(&self) -> f64 {
        self.g as f64 * log(self.n)
    }

    fn text_bits(&self) -> f64 {
        self.n as f64 * log(self.sigma)
    }
}

/// `thm:block`: the trade-off of block trees, for texts of substring complexity at most d.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockTree {
    n: u64,
    d: f64,
    tau: f64,
    s: f64,
    /// n log σ / log n.
    packed_words: f64,
}

impl BlockTree {
    /// The structure with parameters `tau` and `s`.
    ///
    /// # Errors
    ///
    /// Unless n ≥ σ ≥ 2, d ≥ 1, τ ≥ 2 and dτ ≤ s ≤ dτ log_τ(n log σ / (d log n)).
    pub fn new(n: u64, sigma: u64, d: f64, tau: f64, s: f64) -> Result<Self, Error> {
        let needs = Conditions("thm:block");
        let packed_words = packed_words(n, sigma, d)?;
        needs.at_least("tau >= 2", tau, 2.0)?;
        needs.at_least("s >= d tau", s, d * tau)?;
        let most = d * tau * (packed_words / d).log(tau);
        needs.at_least("d tau log_tau(n log sigma / (d log n)) >= s", most, s)?;
        Ok(Self { n, d, tau, s, packed_words })
    }

    /// The time of an access: log_τ(n log σ / (s log n)).
    pub fn time(&self) -> f64 {
        (self.packed_words / self.s).log(self.tau).max(1.0)
    }

    /// The size in words: s + dτ times [`time`](Self::time).
    pub fn words(&self) -> f64 {
        self.s + self.d * self.tau * self.time()
    }

    /// Checks that the corollary also proves the time optimal.
    ///
    /// # Errors
    ///
    /// Unless ε > 0, τ ≥ log^ε n and d ≥ log^(2+ε) n.
    pub fn check_optimal(&self, epsilon: f64) -> Result<(), Error> {
        let needs = Conditions("thm:block");
        needs.above("epsilon > 0", epsilon, 0.0)?;
        needs.at_least("tau >= (log n)^epsilon", self.tau, log(self.n).powf(epsilon))?;
        needs.at_least("d >= (log n)^(2+epsilon)", self.d, log(self.n).powf(2.0 + epsilon))
    }
}

/// The run-length grammar size d log(n log σ / (d log n)) on which `thm:block` rests, for a text of
/// substring complexity at most `d`. The logarithm counts as at least 1.
///
/// # Errors
///
/// Unless n ≥ σ ≥ 2 and d ≥ 1.
pub fn grammar_size(n: u64, sigma: u64, d: f64) -> Result<f64, Error> {
    Ok(d * (packed_words(n, sigma, d)? / d).log2().max(1.0))
}

fn packed_words(n: u64, sigma: u64, d: f64) -> Result<f64, Error> {
    let needs = Conditions("thm:block");
    check_alphabet(needs, n, sigma)?;
    needs.at_least("d >= 1", d, 1.0)?;
    Ok(n as f64 * log(sigma) / log(n))
}

fn check_alphabet(needs: Conditions, n: u64, sigma: u64) -> Result<(), Error> {
    needs.exactly_at_least("sigma >= 2", sigma, 2)?;
    needs.exactly_at_least("n >= sigma", n, sigma)
}

fn log(value: u64) -> f64 {
    (value as f64).log2()
}
