//! The real parameters of a nice grammar, and exact comparison with them.

use crate::Error;

/// The paper's τ_v and τ_r: how many times lighter than a variable its child variables must be.
///
/// ```
/// let tau = nice_leafy::Tau::new(2.5)?.with_root(1000.0)?;
/// assert_eq!((tau.variable(), tau.root()), (2.5, 1000.0));
/// assert!(nice_leafy::Tau::new(1.0).is_err());
/// # Ok::<(), nice_leafy::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tau {
    variable: f64,
    root: f64,
}

impl Tau {
    /// The same tau, finite and above 1, for every variable.
    pub fn new(tau: f64) -> Result<Self, Error> {
        if tau > 1.0 && tau.is_finite() {
            Ok(Self { variable: tau, root: tau })
        } else {
            Err(Error::Tau(tau))
        }
    }

    /// Gives the start symbol a tau of its own, finite and no less than the others'.
    pub fn with_root(self, root: f64) -> Result<Self, Error> {
        if root >= self.variable && root.is_finite() {
            Ok(Self { root, ..self })
        } else {
            Err(Error::RootTau { root, tau: self.variable })
        }
    }

    /// τ_v, for every variable but the start symbol.
    pub fn variable(self) -> f64 {
        self.variable
    }

    /// τ_r, for the start symbol.
    pub fn root(self) -> f64 {
        self.root
    }

    pub(crate) fn at(self, is_start: bool) -> f64 {
        if is_start { self.root } else { self.variable }
    }
}

/// ⌊`weight` / `tau`⌋, exactly: the most that a τ-light child can weigh. `tau` is at least 1.
pub(crate) fn light_limit(weight: u64, tau: f64) -> u64 {
    // Scaling by a power of two is exact, and makes any float from 1 up an integer. The cast
    // saturates only where the quotient is 0 anyway.
    const SCALE: u64 = 1 << (f64::MANTISSA_DIGITS - 1);
    (u128::from(weight) * u128::from(SCALE) / (tau * SCALE as f64) as u128) as u64
}
