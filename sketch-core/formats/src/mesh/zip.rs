//! Writes a ZIP archive: each file after a header of its own, then a directory of all of them.

const LOCAL_HEADER: u32 = 0x0403_4b50;
const DIRECTORY_ENTRY: u32 = 0x0201_4b50;
const END_OF_DIRECTORY: u32 = 0x0605_4b50;

/// Version 2.0 is the first that has the method deflate.
const VERSION: u16 = 20;
const DEFLATE: u16 = 8;

/// A quick setting. A mesh shrinks little more at higher ones.
const EFFORT: u8 = 3;

/// The first of January 1980, the earliest date that an archive can have.
const DATE: u16 = 0x21;

fn shorts(out: &mut Vec<u8>, numbers: &[u16]) {
    out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
}

fn longs(out: &mut Vec<u8>, numbers: &[u32]) {
    out.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
}

/// The archive of some files, each with its name. `None` if a size does not fit in 32 bits.
pub(super) fn archive(files: &[(&str, &[u8])]) -> Option<Vec<u8>> {
    let size = |bytes: &[u8]| u32::try_from(bytes.len()).ok();
    let mut out = Vec::new();
    let mut directory = Vec::new();
    for &(name, content) in files {
        let packed = miniz_oxide::deflate::compress_to_vec(content, EFFORT);
        // Both headers have these: no flags, midnight, and no extra field.
        let mut shared = Vec::new();
        shorts(&mut shared, &[VERSION, 0, DEFLATE, 0, DATE]);
        longs(
            &mut shared,
            &[crc32fast::hash(content), size(&packed)?, size(content)?],
        );
        shorts(&mut shared, &[name.len() as u16, 0]);

        longs(&mut directory, &[DIRECTORY_ENTRY]);
        shorts(&mut directory, &[VERSION]);
        directory.extend(&shared);
        // It has no comment, is on the only disk, and has no attributes.
        shorts(&mut directory, &[0, 0, 0]);
        longs(&mut directory, &[0, size(&out)?]);
        directory.extend(name.bytes());

        longs(&mut out, &[LOCAL_HEADER]);
        out.extend(shared);
        out.extend(name.bytes());
        out.extend(packed);
    }
    let place = [size(&directory)?, size(&out)?];
    out.extend(directory);
    longs(&mut out, &[END_OF_DIRECTORY]);
    shorts(&mut out, &[0, 0, files.len() as u16, files.len() as u16]);
    longs(&mut out, &place);
    shorts(&mut out, &[0]);
    Some(out)
}
