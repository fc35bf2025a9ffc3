//! The postcondition, `def:contracting`.

use grammar_core::{Rules, Symbol};

/// A variable that has another as its heavy child.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("variable {variable} is not contracting: variable {child} has over half of its weight")]
#[non_exhaustive]
pub struct NotContracting {
    /// The first such variable.
    pub variable: Symbol,
    /// Its heavy child.
    pub child: Symbol,
}

/// Checks `def:contracting` in linear time. A terminal may be a heavy child.
pub fn check_contracting(rules: &Rules) -> Result<(), NotContracting> {
    for variable in rules.variables() {
        let half = rules.weight(variable) / 2;
        for &child in rules.rhs(variable).symbols() {
            if rules.weight(child) > half && !rules.is_terminal(child) {
                return Err(NotContracting { variable, child });
            }
        }
    }
    Ok(())
}

/// Whether [`check_contracting`] passes.
pub fn is_contracting(rules: &Rules) -> bool {
    check_contracting(rules).is_ok()
}
