//! One request: where it goes, with which secrets, and what its status means.

use std::io::{ErrorKind, Read};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use ureq::Body;
use ureq::http::{Response, Uri};

use crate::client::Client;
use crate::fault::Fault;
use crate::s3::S3;
use crate::url;

const MOST_REDIRECTS: usize = 10;

pub(crate) struct Target {
    client: Client,
    route: Mutex<Route>,
}

#[derive(Clone)]
struct Route {
    /// Secrets go only to the origin of this.
    first: Uri,
    /// Where redirects have led. Going there at once halves the round trips.
    last: Uri,
    basic: Option<String>,
    s3: Option<S3>,
}

pub(crate) fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name).and_then(|value| str::from_utf8(value.as_bytes()).ok())
}

impl Target {
    pub(crate) fn new(url: &str) -> Result<Self, Fault> {
        let s3 = url::split(url).0.eq_ignore_ascii_case("s3").then(|| S3::new(url)).transpose()?;
        let (first, basic) = match &s3 {
            Some(s3) => (s3.uri()?, None),
            None => url::parse(url)?,
        };
        let client = Client::new(s3.as_ref().and_then(|s3| s3.bundle.clone()))?;
        Ok(Self { client, route: Route { last: first.clone(), first, basic, s3 }.into() })
    }

    /// Asks once for a range, which is not empty. The answer's status is 200, 206 or 416.
    pub(crate) fn get(&self, range: Range<u64>) -> Result<Response<Body>, Fault> {
        let kept = || self.route.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut route, range) =
            (kept().clone(), format!("bytes={}-{}", range.start, range.end - 1));
        let mut is_shortcut = route.last != route.first;
        for _ in 0..=MOST_REDIRECTS {
            let mut request =
                self.client.agent(&route.last)?.get(&route.last).header("range", &range);
            for (name, value) in route.secrets(&range) {
                request = request.header(name, value);
            }
            let response = request.call()?;
            let region = header(&response, "x-amz-bucket-region")
                .filter(|region| region.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'-'));
            match (response.status().as_u16(), header(&response, "location"), &mut route.s3) {
                (200 | 206 | 416, ..) => {
                    *kept() = route;
                    return Ok(response);
                }
                (301 | 400 | 403, _, Some(s3))
                    if let Some(region) = region.filter(|&r| r != s3.region) =>
                {
                    s3.region = region.into();
                    route.first = s3.uri()?;
                    route.last = route.first.clone();
                }
                (301..=303 | 307 | 308, Some(location), _) => {
                    route.last = url::follow(&route.last, location)?;
                }
                // A signed URL that a redirect gave may have expired.
                (400..=410, ..) if is_shortcut => {
                    (route.last, is_shortcut) = (route.first.clone(), false)
                }
                _ => return Err(route.refusal(response)),
            }
        }
        Err(Fault::unusable(format!("there are more than {MOST_REDIRECTS} redirects")))
    }
}

impl Route {
    fn secrets(&self, range: &str) -> Vec<(&'static str, String)> {
        match &self.s3 {
            Some(s3) if self.last == self.first => s3.sign(&self.last, range, SystemTime::now()),
            _ if url::origin(&self.last) != url::origin(&self.first) => Vec::new(),
            _ => Vec::from_iter(self.basic.clone().map(|basic| ("authorization", basic))),
        }
    }

    fn refusal(&self, mut response: Response<Body>) -> Fault {
        let status = response.status();
        let wait = header(&response, "retry-after").and_then(|seconds| seconds.parse().ok());
        // The rest of S3's explanation may repeat the request, with its token.
        let mut body = Vec::new();
        response.body_mut().as_reader().take(4096).read_to_end(&mut body).ok();
        let body = String::from_utf8_lossy(&body);
        let code = body.split_once("<Code>").and_then(|(_, rest)| rest.split_once("</Code>"));
        let code =
            code.map(|code| code.0).filter(|code| code.bytes().all(|b| b.is_ascii_alphabetic()));
        let mut text = format!("the server answered {status}");
        text.extend(code.map(|code| format!(" ({code})")));
        if self.last.host() != self.first.host() {
            text += &format!(", after a redirect to {}", self.last.host().unwrap_or_default());
        }
        let is_unsigned = self.s3.as_ref().is_some_and(|s3| s3.credentials.is_none());
        if is_unsigned && matches!(status.as_u16(), 400..=403) {
            text += "; the request was not signed, which takes AWS_ACCESS_KEY_ID and \
                     AWS_SECRET_ACCESS_KEY, or a profile with keys";
        }
        match status.as_u16() {
            401 | 403 => Fault::lasting(ErrorKind::PermissionDenied, text),
            404 | 410 => Fault::lasting(ErrorKind::NotFound, text),
            408 | 429 | 500.. => Fault {
                wait: Some(Duration::from_secs(wait.unwrap_or(0))),
                ..Fault::passing(ErrorKind::ConnectionAborted, text)
            },
            _ => Fault::lasting(ErrorKind::ConnectionAborted, text),
        }
    }
}
