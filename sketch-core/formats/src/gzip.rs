//! Files that are packed with gzip, as `.stpz` and `.svgz` are.

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use sketch_base::diagnostic::{Code, Diagnostic};
use sketch_base::limits::Limits;
use std::borrow::Cow;
use std::io::{Read, Write};

const GZIP_MARK: &[u8] = b"\x1f\x8b";
const ZIP_MARK: &[u8] = b"PK\x03\x04";

/// The content of a file, which is its bytes unless those are packed.
pub fn unpacked(bytes: &[u8]) -> Result<Cow<'_, [u8]>, Diagnostic> {
    if bytes.starts_with(ZIP_MARK) {
        return Err(Diagnostic::new(Code::File, "the file is a ZIP archive")
            .help("unpack it first; only gzip is read as it is"));
    }
    if !bytes.starts_with(GZIP_MARK) {
        return Ok(bytes.into());
    }
    let limit = Limits::current().file_bytes;
    let content = || MultiGzDecoder::new(bytes).take(limit.saturating_add(1));
    let damaged = |error| {
        Diagnostic::new(
            Code::File,
            format!("the file is packed with gzip, and is damaged: {error}"),
        )
    };
    // It is measured first, so that one which is too large takes no memory.
    let size = std::io::copy(&mut content(), &mut std::io::sink()).map_err(damaged)?;
    if size > limit {
        return Err(Limits::passed(
            "unpacked, the file has too many bytes",
            "file_bytes",
            limit,
        ));
    }
    let mut unpacked = Vec::with_capacity(size as usize);
    content().read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked.into())
}

/// Packs what `write` gives into `sink`.
pub fn packing<T, E: From<std::io::Error>>(
    sink: impl Write,
    write: impl FnOnce(&mut dyn Write) -> Result<T, E>,
) -> Result<T, E> {
    let mut packer = GzEncoder::new(sink, Compression::default());
    let outcome = write(&mut packer)?;
    packer.finish()?;
    Ok(outcome)
}
