//! Who may use the page. Other users of this machine lack the token, and other sites in the user's browser cannot hide
//! their name.

use hyper::header::{HOST, HeaderMap, ORIGIN};

use crate::{Error, Result};

/// 128 random bits, as text.
pub fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| Error::Other(format!("cannot get random numbers: {cause}")))?;
    Ok(bytes.map(|byte| format!("{byte:02x}")).concat())
}

/// Why a request is refused, if it is.
pub fn objection(headers: &HeaderMap, token: Option<&str>, secret: &str) -> Option<&'static str> {
    let host = headers.get(HOST).and_then(|host| host.to_str().ok()).unwrap_or_default();
    // A tunnel may have any port at its near end.
    let is_port =
        |rest: &str| rest.is_empty() || rest.strip_prefix(':').is_some_and(|port| port.parse::<u16>().is_ok());
    if !["127.0.0.1", "localhost", "[::1]"].iter().any(|name| host.strip_prefix(name).is_some_and(is_port)) {
        return Some("this page is served only as 127.0.0.1 or localhost");
    }
    if headers.get_all(ORIGIN).iter().any(|origin| *origin != format!("http://{host}")) {
        return Some("this page answers no other site");
    }
    // The time of the comparison does not tell how much of a guess is right.
    let token = token.unwrap_or_default();
    let difference = token.bytes().zip(secret.bytes()).fold(0, |all, (a, b)| all | (a ^ b));
    (token.len() != secret.len() || difference != 0)
        .then_some("open the whole address that lbm-gpu has printed, with its token")
}
