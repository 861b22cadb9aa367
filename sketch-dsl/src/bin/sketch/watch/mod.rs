//! `sketch watch`: a server on the loopback address, whose page asks for the sketch a few times a
//! second.

mod state;

use crate::arguments::Source;
use crate::render::report;
use sketch_dsl::{Error, Format, WriteOptions};
use state::Preview;
use std::path::Path;
use tiny_http::{Header, Method, Request, Response, Server};

const USUAL_PORT: u16 = 7878;

/// The page may load nothing but its own files, and no other page may frame it.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";

/// A status, a media type and a body.
type Answer = (u16, &'static str, Vec<u8>);

pub fn serve(path: &Path, source: &Source, port: Option<u16>) -> bool {
    if crate::open(path).is_none() {
        return false;
    }
    let listen = |port| Server::http(("127.0.0.1", port));
    let server = match port.map_or_else(|| listen(USUAL_PORT).or_else(|_| listen(0)), listen) {
        Ok(server) => server,
        Err(error) => {
            return report(
                None,
                Error::from(std::io::Error::other(format!(
                    "cannot listen on port {}: {error}",
                    port.unwrap_or(0)
                )))
                .diagnostics(),
            );
        }
    };
    let port = server
        .server_addr()
        .to_ip()
        .map_or(0, |address| address.port());
    crate::print(&format!(
        "Watching {} at http://127.0.0.1:{port}/ (Ctrl-C stops)\n",
        path.display()
    ));
    let mut preview = Preview::new(path, source);
    for request in server.incoming_requests() {
        let (status, media_type, body) = if is_own(&request, port) {
            answer(&request, &mut preview)
        } else {
            plain(403, "only this server's own page may ask")
        };
        let headers = [
            ("Content-Type", media_type),
            ("Content-Security-Policy", POLICY),
            ("X-Content-Type-Options", "nosniff"),
            ("Cross-Origin-Resource-Policy", "same-origin"),
            ("Cache-Control", "no-store"),
        ];
        let headers = headers
            .into_iter()
            .filter_map(|(name, value)| Header::from_bytes(name, value).ok());
        // A browser that has gone away needs no answer.
        let _ = request.respond(headers.fold(
            Response::from_data(body).with_status_code(status),
            Response::with_header,
        ));
    }
    true
}

fn plain(status: u16, text: &str) -> Answer {
    (status, "text/plain; charset=utf-8", text.into())
}

/// Another site can point its own name at this address, or ask from its own page. Neither may read
/// the sketch.
fn is_own(request: &Request, port: u16) -> bool {
    let values = |name: &'static str| {
        request
            .headers()
            .iter()
            .filter(move |header| header.field.equiv(name))
            .map(|header| header.value.as_str())
    };
    let is_here = |host: &str| {
        ["127.0.0.1", "localhost"]
            .iter()
            .any(|name| host == format!("{name}:{port}") || port == 80 && host == *name)
    };
    values("Host").count() == 1
        && values("Host").all(is_here)
        && values("Origin").all(|origin| origin.strip_prefix("http://").is_some_and(is_here))
        && (request.url() == "/"
            || values("Sec-Fetch-Site").all(|site| matches!(site, "same-origin" | "none")))
}

fn percent_decoded(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        let byte = part
            .get(..2)
            .and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.extend(
            byte.into_iter()
                .chain(part.bytes().skip(if byte.is_some() { 2 } else { 0 })),
        );
    }
    String::from_utf8_lossy(&bytes).into()
}

fn answer(request: &Request, preview: &mut Preview) -> Answer {
    let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
    let values = |name: &'static str| {
        query
            .split('&')
            .filter_map(move |pair| pair.strip_prefix(name)?.strip_prefix('='))
            .map(percent_decoded)
    };
    let Ok(settings) = values("set")
        .map(|text| crate::arguments::setting(&text))
        .collect::<Result<Vec<_>, _>>()
    else {
        return plain(400, "a setting is not NAME=VALUE");
    };
    match (path, path.strip_prefix("/download/").and_then(Format::of)) {
        _ if *request.method() != Method::Get => plain(405, "only GET is served"),
        ("/", _) => (
            200,
            "text/html; charset=utf-8",
            include_str!("page.html").into(),
        ),
        ("/page.css", _) => (200, "text/css", include_str!("page.css").into()),
        ("/page.js", _) => (200, "text/javascript", include_str!("page.js").into()),
        ("/solid.js", _) => (200, "text/javascript", include_str!("solid.js").into()),
        ("/state", _) => match preview.state(&settings) {
            (version, _) if values("seen").any(|seen| seen == version.to_string()) => {
                plain(204, "")
            }
            (_, state) => (200, "application/json", state.into()),
        },
        ("/marks", _) => (200, "application/json", preview.marks(&settings).into()),
        (_, Some(format)) => {
            let mut bytes = Vec::new();
            match preview
                .build(&settings)
                .and_then(|sketch| sketch.write(format, &mut bytes, &WriteOptions::new()))
            {
                Ok(_) => (200, "application/octet-stream", bytes),
                Err(error) => plain(409, &error.to_string()),
            }
        }
        _ => plain(404, "there is no such page"),
    }
}
