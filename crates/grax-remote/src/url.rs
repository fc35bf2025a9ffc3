//! URLs as people type them, and as messages may show them.

use std::ffi::OsStr;
use std::net::IpAddr;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use ureq::http::Uri;

use crate::fault::Fault;

/// What a browser would encode for its user.
const UNSENDABLE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// Whether `name` starts with `http://`, `https://` or `s3://`, in either case.
pub fn is_url(name: impl AsRef<OsStr>) -> bool {
    let name = name.as_ref().as_encoded_bytes();
    let starts_with = |scheme: &str| {
        name.get(..scheme.len()).is_some_and(|s| s.eq_ignore_ascii_case(scheme.as_bytes()))
    };
    ["http://", "https://", "s3://"].into_iter().any(starts_with)
}

/// The URL without the parts that may be secret: its user, password, query and fragment.
///
/// ```
/// assert_eq!(grax_remote::shown("https://me:pw@host/a.grax?sig=1"), "https://host/a.grax");
/// ```
pub fn shown(url: &str) -> String {
    let (scheme, _, rest) = split(url);
    format!("{scheme}://{}", rest.split(['?', '#']).next().unwrap_or_default())
}

/// The scheme, the user with the password, and the rest.
pub(crate) fn split(url: &str) -> (&str, Option<&str>, &str) {
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
    // What follows a colon and is no port is a password, in which a `/` was not encoded.
    let host = authority.rsplit(['@', ']']).next().unwrap_or_default();
    let is_cut = host.split_once(':').is_some_and(|(_, port)| port.parse::<u16>().is_err());
    match if is_cut { rest } else { authority }.rfind('@') {
        Some(at) => (scheme, Some(&rest[..at]), &rest[at + 1..]),
        None => (scheme, None, rest),
    }
}

/// An HTTP or HTTPS URL to send, and the `Authorization` for the user that it named.
pub(crate) fn parse(url: &str) -> Result<(Uri, Option<String>), Fault> {
    let (scheme, user, rest) = split(url);
    let rest = utf8_percent_encode(rest.split('#').next().unwrap_or_default(), UNSENDABLE);
    let uri = format!("{}://{rest}", scheme.to_ascii_lowercase()).parse::<Uri>().ok();
    let is_usable = |uri: &Uri| {
        let host = uri.host().unwrap_or_default();
        // A port that is no number would be passed over in silence.
        let is_whole = uri.port().is_some() || uri.authority().is_some_and(|all| all == host);
        matches!(uri.scheme_str(), Some("http" | "https")) && !host.is_empty() && is_whole
    };
    let uri = uri.filter(is_usable).ok_or_else(|| Fault::invalid("this is not a valid URL"))?;
    let basic = user.map(|user| {
        let colon = (!user.contains(':')).then_some(b':');
        let pair = Vec::from_iter(percent_decode_str(user).chain(colon));
        format!("Basic {}", BASE64_STANDARD.encode(pair))
    });
    Ok((uri, basic))
}

/// The scheme, the host and the port, all of which must agree for a secret to be sent.
pub(crate) fn origin(uri: &Uri) -> String {
    let authority = uri.authority().map_or("", |authority| authority.as_str());
    format!("{}://{authority}", uri.scheme_str().unwrap_or_default())
}

/// Where a redirect from `base` leads.
pub(crate) fn follow(base: &Uri, location: &str) -> Result<Uri, Fault> {
    let (origin, path) = (origin(base), base.path());
    let has_scheme = location.split(['/', '?']).next().is_some_and(|first| first.ends_with(':'));
    let url = match location.as_bytes() {
        _ if has_scheme => location.to_owned(),
        [b'/', b'/', ..] => format!("{}:{location}", base.scheme_str().unwrap_or_default()),
        [b'/', ..] => format!("{origin}{location}"),
        [b'?', ..] => format!("{origin}{path}{location}"),
        _ => {
            let (mut folder, mut rest) = (path.rsplit_once('/').unwrap_or_default().0, location);
            while let Some((dots @ ("." | ".."), after)) = rest.split_once('/') {
                if dots == ".." {
                    folder = folder.rsplit_once('/').unwrap_or_default().0;
                }
                rest = after;
            }
            format!("{origin}{folder}/{rest}")
        }
    };
    let (uri, _) = parse(&url).map_err(|_| Fault::unusable("a redirect has no valid URL"))?;
    match uri.host() != base.host() && uri.host().is_some_and(is_of_instance) {
        true => Err(Fault::unusable("a redirect leads to a link-local or metadata address")),
        false => Ok(uri),
    }
}

/// Whether a cloud may serve the machine's own credentials at this host.
fn is_of_instance(host: &str) -> bool {
    match host.trim_matches(['[', ']']).parse().map(|address: IpAddr| address.to_canonical()) {
        Ok(IpAddr::V4(address)) => address.is_link_local(),
        Ok(IpAddr::V6(address)) => {
            address.is_unicast_link_local() || address.segments().starts_with(&[0xfd00, 0xec2])
        }
        Err(_) => host.trim_end_matches('.').eq_ignore_ascii_case("metadata.google.internal"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_secret_is_shown() {
        for (url, expected) in [
            ("https://me:secret@host:8/a?secret#secret", "https://host:8/a"),
            ("https://secret@host/a@b", "https://host/a@b"),
            ("https://me:sec/r?et@host/a", "https://host/a"),
            ("https://me:s@cret@[::1]/a@b", "https://[::1]/a@b"),
            ("s3://KEY:se/cret@bucket/key", "s3://bucket/key"),
            ("http://host?secret", "http://host"),
        ] {
            assert_eq!(shown(url), expected);
        }
    }

    #[test]
    fn a_typed_url_is_made_fit_to_send() {
        let (uri, basic) = parse("HTTP://a%40b:c@host/é b.grax?x=%2F#top").unwrap();
        assert_eq!(uri, "http://host/%C3%A9%20b.grax?x=%2F");
        assert_eq!(basic.unwrap(), "Basic YUBiOmM=");
        assert!(
            ["http://", "http:///a", "ftp://host/a", "http://h:x/"]
                .iter()
                .all(|url| parse(url).is_err())
        );
    }

    #[test]
    fn redirects_are_resolved_without_the_query() {
        let base = parse("https://host/a/b/c?secret").unwrap().0;
        for (location, expected) in [
            ("http://other/x?y=http://z", "http://other/x?y=http://z"),
            ("//other:1/x", "https://other:1/x"),
            ("/x?y", "https://host/x?y"),
            ("?y", "https://host/a/b/c?y"),
            ("x", "https://host/a/b/x"),
            ("./../x", "https://host/a/x"),
        ] {
            assert_eq!(follow(&base, location).unwrap(), expected);
        }
        assert!(follow(&base, "file:///etc/passwd").is_err());
    }

    #[test]
    fn link_local_hosts_are_told_by_their_text() {
        assert!(
            ["169.254.7.7", "[fe80::7]", "[::ffff:169.254.7.7]"].into_iter().all(is_of_instance)
        );
        assert!(!["127.0.0.1", "[::1]", "example.org"].into_iter().any(is_of_instance));
    }
}
