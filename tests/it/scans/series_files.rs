//! A writer of DICOM images, in each transfer syntax that is read.

use trigsurf::DVec3;

use super::files::Dicom;

pub const COLUMNS: usize = 8;
pub const ROWS: usize = 6;

pub const IMPLICIT: &str = "1.2.840.10008.1.2";
pub const EXPLICIT: &str = "1.2.840.10008.1.2.1";
pub const RUN_LENGTH: &str = "1.2.840.10008.1.2.5";
pub const JPEG_LOSSLESS: &str = "1.2.840.10008.1.2.4.70";
pub const JPEG_2000: &str = "1.2.840.10008.1.2.4.90";

/// The pixels of `tests/data/jpeg2000/signed.j2c`. Those of `unsigned.jp2` are 1024 more.
pub fn ramp() -> Vec<i16> {
    (0..(COLUMNS * ROWS) as i16).map(|at| 100 * (at % 8) + 7 * (at / 8).pow(2) - 300).collect()
}

/// One file: tags with their value representations and values, and the pixels of each frame.
#[derive(Clone)]
pub struct Image {
    pub syntax: &'static str,
    pub elements: Vec<(u32, &'static [u8], Vec<u8>)>,
    pub frames: Vec<Vec<u8>>,
}

impl Image {
    /// Signed pixels 2 mm apart along a row and 3 mm down a column, in series 1, "bone".
    pub fn new(syntax: &'static str, position: DVec3, pixels: &[i16]) -> Self {
        let frame = match syntax {
            RUN_LENGTH => run_length(pixels),
            JPEG_LOSSLESS => lossless_jpeg(pixels, 1, 0, 0),
            JPEG_2000 => include_bytes!("../../data/jpeg2000/signed.j2c").to_vec(),
            _ => pixels.iter().flat_map(|pixel| pixel.to_le_bytes()).collect(),
        };
        let image = Self { syntax, elements: Vec::new(), frames: vec![frame] };
        let shorts =
            [(0x10, ROWS), (0x11, COLUMNS), (0x100, 16), (0x101, 16), (0x102, 15), (0x103, 1)];
        shorts
            .into_iter()
            .fold(image, |image, (element, value)| image.short(0x0028_0000 + element, value))
            .text(0x0008_0018, &format!("1.9.{position}"))
            .text(0x0018_0050, "7")
            .text(0x0020_0032, &format!("{}\\{}\\{}", position.x, position.y, position.z))
            .text(0x0020_0037, "1\\0\\0\\0\\1\\0")
            .text(0x0028_0030, "3\\2")
            .in_series(1, "bone")
    }

    pub fn in_series(self, number: u32, name: &str) -> Self {
        self.text(0x0008_103E, name)
            .text(0x0020_000E, &format!("1.2.{number}"))
            .text(0x0020_0011, &number.to_string())
    }

    pub fn text(self, tag: u32, value: &str) -> Self {
        self.with(tag, b"LO", value.into())
    }

    pub fn short(self, tag: u32, value: usize) -> Self {
        self.with(tag, b"US", (value as u16).to_le_bytes().into())
    }

    pub fn with(mut self, tag: u32, representation: &'static [u8], mut value: Vec<u8>) -> Self {
        value.resize(value.len().next_multiple_of(2), b' ');
        self.elements.retain(|element| element.0 != tag);
        self.elements.push((tag, representation, value));
        self.elements.sort();
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let form = Dicom { explicit: self.syntax != IMPLICIT, delimited: false };
        let element = |tag, kind: &[u8], value: &[u8]| {
            [&form.header(tag, kind, value.len() as u32), value].concat()
        };
        let pixels = if [IMPLICIT, EXPLICIT].contains(&self.syntax) {
            element(0x7FE0_0010, b"OW", &self.frames.concat())
        } else {
            let mut bytes =
                [form.header(0x7FE0_0010, b"OB", u32::MAX), element(0xFFFE_E000, b"", &[])]
                    .concat();
            for frame in &self.frames {
                let padded = [frame, &[0][..frame.len() % 2]].concat();
                // Only RLE must keep a frame in one fragment.
                let size = if self.syntax == RUN_LENGTH { padded.len() } else { 64 };
                bytes.extend(padded.chunks(size).flat_map(|part| element(0xFFFE_E000, b"", part)));
            }
            [bytes, element(0xFFFE_E0DD, b"", &[])].concat()
        };
        let meta = Dicom { explicit: true, ..form }.text(0x0002_0010, b"UI", self.syntax);
        let elements =
            self.elements.iter().flat_map(|(tag, kind, value)| element(*tag, kind, value));
        [vec![0; 128], b"DICM".to_vec(), meta, elements.collect(), pixels].concat()
    }
}

fn run_length(pixels: &[i16]) -> Vec<u8> {
    let segment = |byte: usize| {
        let plane: Vec<u8> = pixels.iter().map(|pixel| pixel.to_be_bytes()[byte]).collect();
        let code = |run: &[u8]| [(1 - run.len() as i8) as u8, run[0]];
        plane.chunk_by(|a, b| a == b).flat_map(code).collect::<Vec<u8>>()
    };
    let mut header = [0_u32; 16];
    header[..3].copy_from_slice(&[2, 64, 64 + segment(0).len() as u32]);
    [header.map(u32::to_le_bytes).concat(), segment(0), segment(1)].concat()
}

/// T.81's process 14, with a five-bit code for each size of difference. It restarts after so many
/// `rows`, unless that is 0, and leaves out the lowest `shift` bits.
pub fn lossless_jpeg(pixels: &[i16], predictor: u8, rows: usize, shift: u8) -> Vec<u8> {
    let frame = [0xFF, 0xD8, 0xFF, 0xC3, 0, 11, 16, 0, ROWS as u8, 0, COLUMNS as u8, 1, 1, 0x11, 0];
    let table = [0xFF, 0xC4, 0, 36, 0, 0, 0, 0, 0, 17].into_iter().chain([0; 11]).chain(0..17);
    let restart = [0xFF, 0xDD, 0, 4, 0, (rows * COLUMNS) as u8];
    let scan = [0xFF, 0xDA, 0, 8, 1, 1, 0, predictor, 0, shift];
    let mut file = Vec::from_iter(frame.into_iter().chain(table).chain(restart).chain(scan));
    for (nth, interval) in (0..).zip(pixels.chunks(COLUMNS * if rows == 0 { ROWS } else { rows })) {
        let (sample, mut bits) =
            (|at: usize| i32::from(interval[at] as u16 >> shift), String::new());
        for at in 0..interval.len() {
            let expected = match at {
                0 => 1 << (15 - shift),
                1..COLUMNS => sample(at - 1),
                _ if at % COLUMNS == 0 => sample(at - COLUMNS),
                _ => {
                    let [a, b, c] = [at - 1, at - COLUMNS, at - COLUMNS - 1].map(sample);
                    [a, b, c, a + b - c, a + ((b - c) >> 1), b + ((a - c) >> 1), (a + b) / 2]
                        [usize::from(predictor) - 1]
                }
            };
            let difference = i32::from((sample(at) - expected) as i16);
            let size = 32 - difference.unsigned_abs().leading_zeros() as usize;
            bits += &format!("{size:05b}");
            bits += &format!("{:032b}", difference - i32::from(difference < 0))[32 - size % 16..];
        }
        let bits = format!("{bits:1<0$}", bits.len().next_multiple_of(8));
        let bytes =
            (0..bits.len()).step_by(8).map(|at| u8::from_str_radix(&bits[at..at + 8], 2).unwrap());
        file.extend(
            bytes.flat_map(|byte| [byte, 0].into_iter().take(1 + usize::from(byte == 0xFF))),
        );
        file.extend([0xFF, 0xD0 + nth % 8]);
    }
    file.pop();
    [file, vec![0xD9]].concat()
}
