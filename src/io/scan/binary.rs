//! Binary numbers of any type and byte order, and bounds-checked reading.

use crate::scan::Encoding;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// The type of a stored number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// The type with this C name or sized name, as PLY and NRRD spell them.
    pub fn named(name: &str) -> Result<Self> {
        Ok(match name.to_lowercase().trim_start_matches("signed ").trim_end_matches("_t") {
            "int8" | "char" => Self::I8,
            "uint8" | "uchar" | "unsigned char" => Self::U8,
            "int16" | "short" | "short int" => Self::I16,
            "uint16" | "ushort" | "unsigned short" | "unsigned short int" => Self::U16,
            "int32" | "int" => Self::I32,
            "uint32" | "uint" | "unsigned int" => Self::U32,
            "int64" | "longlong" | "long long" | "long long int" => Self::I64,
            "uint64" | "ulonglong" | "unsigned long long" | "unsigned long long int" => Self::U64,
            "float32" | "float" => Self::F32,
            "float64" | "double" => Self::F64,
            _ => {
                let name = crate::io::text::quoted(name);
                return Err(Error::invalid(format!("unknown number type {name}")));
            }
        })
    }

    pub fn encoding(self, order: ByteOrder) -> Encoding {
        macro_rules! of {
            ($type:ty) => {
                Encoding {
                    size: size_of::<$type>(),
                    decode: match order {
                        ByteOrder::Little => |bytes| <$type>::from_le_bytes(first(bytes)) as f64,
                        ByteOrder::Big => |bytes| <$type>::from_be_bytes(first(bytes)) as f64,
                    },
                }
            };
        }
        match self {
            Self::I8 => of!(i8),
            Self::U8 => of!(u8),
            Self::I16 => of!(i16),
            Self::U16 => of!(u16),
            Self::I32 => of!(i32),
            Self::U32 => of!(u32),
            Self::I64 => of!(i64),
            Self::U64 => of!(u64),
            Self::F32 => of!(f32),
            Self::F64 => of!(f64),
        }
    }

    pub fn size(self) -> usize {
        self.encoding(ByteOrder::Little).size
    }
}

fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
    std::array::from_fn(|at| bytes[at])
}

/// The bytes that are still to be read.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub rest: &'a [u8],
    pub order: ByteOrder,
}

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(cut_short)
    }

    #[inline]
    pub fn read(&mut self, scalar: Scalar) -> Result<f64> {
        let Encoding { size, decode } = scalar.encoding(self.order);
        self.take(size).map(decode)
    }
}

pub(super) fn cut_short() -> Error {
    Error::invalid("the file ends too soon: it is cut short or damaged")
}
