//! Why a request failed, and whether another try may help.

use std::io::{self, ErrorKind};
use std::time::Duration;

/// Its text never has a secret: of a URL it has only the host, and of an answer only its code.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) kind: ErrorKind,
    pub(crate) text: String,
    /// If it may pass, the least time to wait.
    pub(crate) wait: Option<Duration>,
}

impl Fault {
    pub(crate) fn lasting(kind: ErrorKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), wait: None }
    }

    pub(crate) fn passing(kind: ErrorKind, text: impl Into<String>) -> Self {
        Self { wait: Some(Duration::ZERO), ..Self::lasting(kind, text) }
    }

    /// A URL or a variable that cannot be used.
    pub(crate) fn invalid(text: impl Into<String>) -> Self {
        Self::lasting(ErrorKind::InvalidInput, text)
    }

    /// An answer that is not the file's bytes.
    pub(crate) fn unusable(text: impl Into<String>) -> Self {
        Self::lasting(ErrorKind::InvalidData, text)
    }

    pub(crate) fn of(self, name: &str) -> io::Error {
        io::Error::new(self.kind, format!("{name}: {}", self.text))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        ureq::Error::from(error).into()
    }
}

impl From<ureq::Error> for Fault {
    fn from(error: ureq::Error) -> Self {
        use ureq::Error::*;
        let insecure = |error: &rustls::Error| {
            let remedy = match error {
                rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer) => {
                    "; SSL_CERT_FILE names a file of other authorities to trust"
                }
                _ => "",
            };
            Self::lasting(ErrorKind::ConnectionAborted, format!("TLS failed: {error}{remedy}"))
        };
        // Never `BrokenPipe`, which callers take for a reader that has seen enough of their output.
        let broken = |text: String| Self::passing(ErrorKind::ConnectionAborted, text);
        match error {
            Timeout(_) => Self::passing(
                ErrorKind::TimedOut,
                "timed out, as the server stalled for longer than GRAX_TIMEOUT",
            ),
            Rustls(error) => insecure(&error),
            Io(ref error) if let Some(error) = error.get_ref().and_then(|e| e.downcast_ref()) => {
                insecure(error)
            }
            Io(error) if error.kind() == ErrorKind::UnexpectedEof => {
                broken("the connection was closed before the end of the answer".into())
            }
            Io(error) if error.kind() == ErrorKind::ConnectionRefused => {
                Self::passing(error.kind(), "the connection was refused")
            }
            Io(error) => broken(format!("the connection failed: {error}")),
            // These would repeat the URL.
            BadUri(_) | Http(_) | RequireHttpsOnly(_) => {
                Self::invalid("the URL or a credential has a character that cannot be sent")
            }
            Protocol(_) => broken("the answer is not valid HTTP".into()),
            other => broken(other.to_string()),
        }
    }
}
