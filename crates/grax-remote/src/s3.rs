//! Where an S3 object is, and the signature of a request for it.

use std::collections::HashMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::time::SystemTime;
use std::{env, fs};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ring::{digest, hmac};
use ureq::http::Uri;

use crate::fault::Fault;
use crate::{url, variable};

const IN_KEY: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~').remove(b'/');

#[derive(Clone)]
pub(crate) struct S3 {
    bucket: String,
    key: String,
    endpoint: Option<String>,
    pub(crate) region: String,
    pub(crate) bundle: Option<String>,
    /// Without any, requests are not signed, which a public bucket allows.
    pub(crate) credentials: Option<Credentials>,
}

#[derive(Clone)]
pub(crate) struct Credentials {
    id: String,
    secret: String,
    token: Option<String>,
}

impl S3 {
    pub(crate) fn new(url: &str) -> Result<Self, Fault> {
        let (_, user, rest) = url::split(url);
        if user.is_some() {
            return Err(Fault::invalid(
                "give the keys as AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, not in the URL",
            ));
        }
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
        let (bucket, key) = rest
            .split_once('/')
            .filter(|(bucket, key)| {
                !bucket.is_empty() && bucket.chars().all(is_in_name) && !key.is_empty()
            })
            .ok_or_else(|| Fault::invalid("expected s3://BUCKET/KEY"))?;
        let profile = profile()?;
        let setting = |names: &[&str], key: &str| variable(names).or(profile.get(key).cloned());
        let is_unsigned = variable(&["AWS_NO_SIGN_REQUEST"])
            .is_some_and(|value| !["0", "no", "false"].contains(&&*value.to_ascii_lowercase()));
        let credentials = match is_unsigned {
            true => None,
            false => match Credentials::read(|key| variable(&[&key.to_ascii_uppercase()]))? {
                None => Credentials::read(|key| profile.get(key).cloned())?,
                found => found,
            },
        };
        let region = setting(&["AWS_REGION", "AWS_DEFAULT_REGION"], "region");
        Ok(Self {
            bucket: bucket.into(),
            key: utf8_percent_encode(key, IN_KEY).to_string(),
            endpoint: setting(&["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"], "endpoint_url"),
            region: region.unwrap_or("us-east-1".into()),
            bundle: setting(&["AWS_CA_BUNDLE"], "ca_bundle"),
            credentials,
        })
    }

    pub(crate) fn uri(&self) -> Result<Uri, Fault> {
        let Self { bucket, key, region, .. } = self;
        let domain = if region.starts_with("cn-") { "amazonaws.com.cn" } else { "amazonaws.com" };
        let url = match &self.endpoint {
            Some(endpoint) => format!("{}/{bucket}/{key}", endpoint.trim_end_matches('/')),
            // No certificate covers a name with more dots.
            None if bucket.contains(|c: char| "._".contains(c) || c.is_ascii_uppercase()) => {
                format!("https://s3.{region}.{domain}/{bucket}/{key}")
            }
            None => format!("https://{bucket}.s3.{region}.{domain}/{key}"),
        };
        let invalid = |_| Fault::invalid("AWS_ENDPOINT_URL or AWS_REGION gives no valid URL");
        Ok(url::parse(&url).map_err(invalid)?.0)
    }

    /// The headers that sign a GET by Signature Version 4, beside its `Range`.
    ///
    /// The crates for this bring dozens of others, and `ring` is there for TLS.
    pub(crate) fn sign(
        &self,
        uri: &Uri,
        range: &str,
        now: SystemTime,
    ) -> Vec<(&'static str, String)> {
        let Some(Credentials { id, secret, token }) = &self.credentials else { return Vec::new() };
        let hash = |text: &str| hex(digest::digest(&digest::SHA256, text.as_bytes()).as_ref());
        let time = humantime::format_rfc3339_seconds(now).to_string().replace(['-', ':'], "");
        let host = uri.authority().map(ToString::to_string).unwrap_or_default();
        let mut headers = vec![
            ("host", host),
            ("range", range.into()),
            ("x-amz-content-sha256", hash("")),
            ("x-amz-date", time.clone()),
        ];
        headers.extend(token.clone().map(|token| ("x-amz-security-token", token)));
        let names = Vec::from_iter(headers.iter().map(|header| header.0)).join(";");
        let lines =
            String::from_iter(headers.iter().map(|(name, value)| format!("{name}:{value}\n")));
        let request = format!("GET\n{}\n\n{lines}\n{names}\n{}", uri.path(), hash(""));
        let scope = format!("{}/{}/s3/aws4_request", &time[..8], self.region);
        let text = format!("AWS4-HMAC-SHA256\n{time}\n{scope}\n{}", hash(&request));
        let signature = scope.split('/').chain([&*text]).fold(
            format!("AWS4{secret}").into_bytes(),
            |key, part| {
                hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), part.as_bytes())
                    .as_ref()
                    .into()
            },
        );
        let fields = format!(
            "Credential={id}/{scope}, SignedHeaders={names}, Signature={}",
            hex(&signature)
        );
        headers.retain(|header| header.0 != "range");
        headers.push(("authorization", format!("AWS4-HMAC-SHA256 {fields}")));
        headers
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        write!(text, "{byte:02x}").expect("a string takes any text");
        text
    })
}

impl Credentials {
    fn read(setting: impl Fn(&str) -> Option<String>) -> Result<Option<Self>, Fault> {
        // A file of variables that was saved on Windows leaves a CR in each.
        let setting = |key| setting(key).map(|value| value.trim().to_owned());
        match (setting("aws_access_key_id"), setting("aws_secret_access_key")) {
            (Some(id), Some(secret)) => {
                Ok(Some(Self { id, secret, token: setting("aws_session_token") }))
            }
            (None, None) => Ok(None),
            _ => Err(Fault::invalid(
                "only one of AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY is set",
            )),
        }
    }
}

/// The settings of the chosen profile, from both of the files that AWS's tools write.
fn profile() -> Result<HashMap<String, String>, Fault> {
    let (chosen, mut settings) = (variable(&["AWS_PROFILE", "AWS_DEFAULT_PROFILE"]), None);
    let wanted = chosen.as_deref().unwrap_or("default");
    for (name, file) in
        [("AWS_CONFIG_FILE", "config"), ("AWS_SHARED_CREDENTIALS_FILE", "credentials")]
    {
        let usual = || Some(env::home_dir()?.join(".aws").join(file));
        let path = variable(&[name]).map(PathBuf::from).or_else(usual);
        let text = path.and_then(|path| fs::read(path).ok()).unwrap_or_default();
        read_profile(&String::from_utf8_lossy(&text), wanted, &mut settings);
    }
    match (settings, &chosen) {
        (None, Some(_)) => Err(Fault::invalid(format!("AWS's files have no profile `{wanted}`"))),
        (settings, _) => Ok(settings.unwrap_or_default()),
    }
}

fn read_profile(text: &str, wanted: &str, settings: &mut Option<HashMap<String, String>>) {
    let mut is_wanted = false;
    for line in text.trim_start_matches('\u{feff}').lines().map(str::trim) {
        if let Some((name, _)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            is_wanted = name.strip_prefix("profile ").unwrap_or(name).trim() == wanted;
        }
        if is_wanted {
            let pair = line.split_once('=').filter(|(_, value)| !value.is_empty());
            let pair = pair.map(|(key, value)| (key.trim().to_lowercase(), value.trim().into()));
            settings.get_or_insert_default().extend(pair);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(bucket: &str, region: &str) -> S3 {
        let (bucket, key, region) = (bucket.into(), "test.txt".into(), region.into());
        S3 { bucket, key, endpoint: None, region, bundle: None, credentials: None }
    }

    /// The keys and the result are those of the example in Amazon's reference for S3.
    #[test]
    fn the_signature_is_amazons() {
        let (id, secret) = ("AKIAIOSFODNN7EXAMPLE", "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY");
        let mut s3 = at("examplebucket", "us-east-1");
        s3.credentials = Some(Credentials { id: id.into(), secret: secret.into(), token: None });
        let uri = "https://examplebucket.s3.amazonaws.com/test.txt".parse().unwrap();
        let now = humantime::parse_rfc3339("2013-05-24T00:00:00Z").unwrap();
        let (_, value) = s3.sign(&uri, "bytes=0-9", now).pop().unwrap();
        assert!(
            value.ends_with("=f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41")
        );
    }

    #[test]
    fn a_bucket_is_in_the_host_unless_it_has_dots() {
        let uri = |bucket| at(bucket, "eu-west-1").uri().unwrap();
        assert_eq!(uri("b"), "https://b.s3.eu-west-1.amazonaws.com/test.txt");
        assert_eq!(uri("a.b"), "https://s3.eu-west-1.amazonaws.com/a.b/test.txt");
    }

    #[test]
    fn a_profile_is_read_as_it_is_saved() {
        let text = "\u{feff}[profile a] # x\r\nRegion = r\r\n# region = no\r\n[b]\r\nregion=s\r\n";
        let mut settings = None;
        read_profile(text, "c", &mut settings);
        assert_eq!(settings, None);
        read_profile(text, "a", &mut settings);
        assert_eq!(settings.unwrap()["region"], "r");
    }
}
