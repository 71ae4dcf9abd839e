//! The one place where a user's file becomes text.

use crate::base::{BadInput, bad_input, printable};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// For a file, and for what a gzip unpacks to.
const MOST_BYTES: u64 = 256 << 20;
const GZIP: [u8; 2] = [0x1f, 0x8b];

/// How the files begin that are known not to be text, with what each is and what to do.
const BINARY: [(&[u8], &str); 9] = [
    (
        b"PK\x03\x04",
        "an xlsx or ods workbook, or a zip archive; save the sheet as CSV, or unpack it",
    ),
    (b"\xd0\xcf\x11\xe0", "an xls workbook; save the sheet as CSV"),
    (b"MATLAB 5.0 MAT", "a MATLAB .mat file; write the array with writematrix"),
    (b"MATLAB 7.3 MAT", "a MATLAB .mat file; write the array with writematrix"),
    (b"\x93NUMPY", "a NumPy array; write it with numpy.savetxt"),
    (b"SQLite format 3", "an SQLite database; export the table as CSV"),
    (b"%PDF-", "a PDF; copy its table into a CSV file"),
    (b"\xfd7zXZ", "packed with xz; unpack it"),
    (b"BZh91AY", "packed with bzip2; unpack it"),
];

pub struct Text {
    /// With every line ending as a line feed.
    pub text: String,
    /// What had to be assumed.
    pub note: Option<&'static str>,
}

fn read_bounded(reader: impl Read) -> std::io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    reader.take(MOST_BYTES + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= MOST_BYTES).then_some(bytes))
}

/// Errors name the file.
pub fn read_text(path: &Path) -> Result<Text, BadInput> {
    let name = printable(&path.to_string_lossy());
    let read = |file: File| match file.metadata()?.len() {
        ..=MOST_BYTES => read_bounded(file),
        _ => Ok(None),
    };
    let bytes = File::open(path)
        .and_then(read)
        .map_err(|error| bad_input!("cannot read {name}: {error}; check the path"))?;
    bytes
        .ok_or_else(|| bad_input!("it is over the limit of 256 MiB; give a part of it"))
        .and_then(|bytes| decode(&bytes))
        .map_err(|error| error.at(name))
}

fn unpack(bytes: &[u8]) -> Result<Vec<u8>, BadInput> {
    read_bounded(MultiGzDecoder::new(bytes))
        .map_err(|error| {
            bad_input!("the gzip is cut off or damaged ({error}); copy or pack it again")
        })?
        .ok_or_else(|| bad_input!("it unpacks to over the limit of 256 MiB; give a part of it"))
}

/// UTF-16 without a byte-order mark shows by the zero half of each Latin letter.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(200);
    let mostly_zero =
        |half: usize| 2 * pairs().filter(|pair| pair[half] == 0).count() > pairs().count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|&(half, _)| mostly_zero(half))
        .map(|found| found.1)
}

fn utf_32(bytes: &[u8]) -> Option<String> {
    let (mark, rest) = bytes.split_first_chunk()?;
    let read =
        [u32::from_le_bytes, u32::from_be_bytes].into_iter().find(|read| read(*mark) == 0xfeff)?;
    rest.chunks(4).map(|unit| char::from_u32(read(unit.try_into().ok()?))).collect()
}

/// A stray byte does not spoil the UTF-8 around it.
fn mixed(bytes: &[u8]) -> String {
    let part = |chunk: std::str::Utf8Chunk| {
        chunk.valid().to_owned() + &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0
    };
    bytes.utf8_chunks().map(part).collect()
}

/// Unpacks gzip, and reads Unicode in any of its forms, or else the Western code page.
pub fn decode(bytes: &[u8]) -> Result<Text, BadInput> {
    let unpacked = bytes.starts_with(&GZIP).then(|| unpack(bytes)).transpose()?;
    let bytes = unpacked.as_deref().unwrap_or(bytes);
    if let Some((_, what)) = BINARY.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(bad_input!("it is not text, but {what}"));
    }
    let encoding = Encoding::for_bom(bytes).map(|found| found.0).or_else(|| unmarked_utf_16(bytes));
    let (text, note) = match (utf_32(bytes), encoding, std::str::from_utf8(bytes)) {
        (Some(text), ..) => (text, None),
        (_, Some(encoding), _) => (encoding.decode(bytes).0.into_owned(), None),
        (_, _, Ok(text)) => (text.into(), None),
        _ => (mixed(bytes), Some("bytes that are not Unicode were read as Windows-1252")),
    };
    // DOS ends a file with Ctrl-Z, and files that were joined have a mark in the middle.
    let text = text.trim_end_matches(['\u{1a}', '\0']).replace('\u{feff}', "");
    if text.contains('\0') {
        return Err(bad_input!(
            "it is not text; save a workbook as CSV, and unpack an archive other than gzip"
        ));
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    Ok(Text { text, note })
}

#[cfg(test)]
mod tests {
    use super::*;
    use flate2::{Compression, write::GzEncoder};
    use std::io::Write;

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn every_form_of_a_text_reads_the_same() {
        let units =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let forms: [Vec<u8>; 8] = [
            "\u{feff}é,1\r\nb\r\n".into(),
            b"\xe9,1\rb\r\x1a".into(),
            units("\u{feff}é,1\nb\n", u16::to_be_bytes),
            units("\u{feff}é,1\nb\n", u16::to_le_bytes),
            units("é,1\nb\n", u16::to_le_bytes),
            "\u{feff}é,1\nb\n".chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
            gzip("é,1\nb\n".as_bytes()),
            [gzip("é,1\n".as_bytes()), gzip(b"b\n")].concat(),
        ];
        forms.iter().for_each(|bytes| assert_eq!(decode(bytes).unwrap().text, "é,1\nb\n"));
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_as_it_is() {
        assert_eq!(decode(b"\xc3\xbc \xe9").unwrap().text, "ü é");
    }

    #[test]
    fn a_cut_off_gzip_a_bomb_and_a_workbook_are_refused() {
        let whole = gzip(b"1 2 3\n");
        for (bytes, cause) in [
            (whole[..whole.len() - 3].to_vec(), "cut off"),
            (gzip(&vec![b' '; 1 << 20]).repeat(257), "256 MiB"),
            (b"PK\x03\x04\x14\0\x06\x01xl/workbook".to_vec(), "not text, but an xlsx"),
        ] {
            assert!(decode(&bytes).is_err_and(|error| error.0.contains(cause)), "{cause}");
        }
    }
}
