//! Kept connections, with the proxy and the certificates that the environment names.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use std::{fs, mem, process};

use ureq::http::Uri;
use ureq::tls::{self, Certificate, PemItem, RootCerts, TlsConfig};
use ureq::{Agent, Proxy, ProxyProtocol};

use crate::fault::Fault;
use crate::{url, variable};

/// The most requests that are under way at once.
pub(crate) const CONNECTIONS: usize = 64;
const TIMEOUT: Duration = Duration::from_secs(10);

pub(crate) struct Client {
    timeout: Duration,
    /// A file of the authorities to trust, in place of the system's.
    bundle: Option<String>,
    /// The process that made them, and an agent for each origin.
    agents: Mutex<(u32, Vec<(String, Agent)>)>,
}

impl Client {
    pub(crate) fn new(bundle: Option<String>) -> Result<Self, Fault> {
        let timeout = variable(&["GRAX_TIMEOUT"]).map_or(Some(TIMEOUT), |seconds| {
            seconds.parse().ok().filter(|s| (0.001..1e6).contains(s)).map(Duration::from_secs_f64)
        });
        let timeout =
            timeout.ok_or_else(|| Fault::invalid("GRAX_TIMEOUT must be a number of seconds"))?;
        Ok(Self { timeout, bundle, agents: Mutex::default() })
    }

    pub(crate) fn agent(&self, uri: &Uri) -> Result<Agent, Fault> {
        let (owner, agents) = &mut *self.agents.lock().unwrap_or_else(PoisonError::into_inner);
        if mem::replace(owner, process::id()) != process::id() {
            // After a fork the connections are the parent's, and must not even be shut down.
            mem::forget(mem::take(agents));
        }
        let origin = url::origin(uri);
        if let Some((_, agent)) = agents.iter().find(|agent| agent.0 == origin) {
            return Ok(agent.clone());
        }
        let (proxy, timeout) = (proxy_for(uri)?, Some(self.timeout));
        #[allow(deprecated, reason = "the other provider takes minutes to compile")]
        let mut tls = TlsConfig::builder()
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        // Reading the certificates takes some milliseconds.
        if uri.scheme_str() == Some("https")
            || proxy.as_ref().is_some_and(|proxy| proxy.protocol() == ProxyProtocol::Https)
        {
            tls = tls.root_certs(RootCerts::new_with_certs(&self.authorities()?));
        }
        let config = Agent::config_builder()
            .user_agent(concat!("grax/", env!("CARGO_PKG_VERSION")))
            .accept_encoding("identity")
            .http_status_as_error(false)
            .max_redirects(0)
            .max_idle_connections(CONNECTIONS)
            .max_idle_connections_per_host(CONNECTIONS)
            .output_buffer_size(16 << 10)
            .proxy(proxy)
            .tls_config(tls.build())
            .timeout_connect(timeout)
            .timeout_per_write(timeout)
            .timeout_recv_response(timeout)
            .timeout_per_read(timeout)
            // A trickle ends too. A body that was only slow is taken up where it stopped.
            .timeout_recv_body(Some(60 * self.timeout));
        agents.push((origin, config.build().into()));
        Ok(agents[agents.len() - 1].1.clone())
    }

    fn authorities(&self) -> Result<Vec<Certificate<'static>>, Fault> {
        let Some(bundle) = &self.bundle else {
            let found = rustls_native_certs::load_native_certs().certs;
            return match found.is_empty() {
                true => Err(Fault::invalid(
                    "no certificate authority was found; install ca-certificates, or set SSL_CERT_FILE",
                )),
                false => {
                    Ok(found.iter().map(|der| Certificate::from_der(der).to_owned()).collect())
                }
            };
        };
        let pem = fs::read(bundle).map_err(|error| Fault::invalid(format!("{bundle}: {error}")))?;
        let certificates =
            tls::parse_pem(&pem).map_while(Result::ok).filter_map(|item| match item {
                PemItem::Certificate(certificate) => Some(certificate),
                _ => None,
            });
        Ok(certificates.collect())
    }
}

/// The proxy as curl picks it. ureq alone would take any of the variables for any scheme.
fn proxy_for(uri: &Uri) -> Result<Option<Proxy>, Fault> {
    let names = match uri.scheme_str() {
        Some("https") => ["https_proxy", "HTTPS_PROXY", "all_proxy", "ALL_PROXY"],
        _ => ["http_proxy", "HTTP_PROXY", "all_proxy", "ALL_PROXY"],
    };
    let exempt = variable(&["no_proxy", "NO_PROXY"]).unwrap_or_default();
    let Some(proxy) = variable(&names).filter(|_| !is_exempt(uri, &exempt)) else {
        return Ok(None);
    };
    match Proxy::new(&proxy) {
        Ok(proxy) if matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) => {
            Ok(Some(proxy))
        }
        _ => {
            Err(Fault::invalid(format!("{} or {} is not an HTTP proxy's URL", names[0], names[2])))
        }
    }
}

fn is_exempt(uri: &Uri, list: &str) -> bool {
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']).to_ascii_lowercase();
    list.to_ascii_lowercase().split([',', ' ']).filter(|entry| !entry.is_empty()).any(|entry| {
        let domain = entry.trim_start_matches(['*', '.']);
        let is_within = |above: &str| above.is_empty() || above.ends_with('.');
        entry == "*"
            || host.strip_suffix(domain).is_some_and(is_within)
            || uri.authority().is_some_and(|all| all == entry)
            || is_in_network(&host, entry) == Some(true)
    })
}

fn is_in_network(host: &str, network: &str) -> Option<bool> {
    let (base, bits) = network.split_once('/')?;
    let number = |text: &str| text.parse().ok().map(std::net::Ipv4Addr::to_bits);
    Some((number(host)? ^ number(base)?).leading_zeros() >= bits.parse().ok()?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_proxy_names_domains_and_networks() {
        let is_exempt = |url: &str, list| super::is_exempt(&url.parse().unwrap(), list);
        for list in ["*", "x, B.example", ".b.example", "*.example", "a.b.example:81"] {
            assert!(is_exempt("http://a.b.example:81/", list), "{list}");
        }
        assert!(!is_exempt("http://ab.example/", "b.example,,ab.example:81"));
        assert!(is_exempt("http://127.1.2.3/", "127.0.0.0/8") && is_exempt("http://[::1]/", "::1"));
        assert!(!is_exempt("http://127.1.2.3/", "127.0.0.0/16"));
    }
}
