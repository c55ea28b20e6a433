//! What each format writes around the payloads of its blocks. Every call comes in stream order.

use super::payload::Payload;
use crate::frame::{self, FrameWriter};
use crate::{Method, deflate, snappy};

#[derive(Debug)]
pub(super) enum Container {
    Frame(FrameWriter),
    Deflate(deflate::Stream),
    Snappy,
}

impl Container {
    pub(super) fn new(method: &Method) -> Self {
        match method {
            Method::Fitted(_) | Method::Exact(_) | Method::Lz78(_) => {
                Self::Frame(FrameWriter::default())
            }
            Method::Gzip(_) => Self::Deflate(deflate::Stream::gzip()),
            Method::Zlib(_) => Self::Deflate(deflate::Stream::zlib()),
            Method::Deflate(_) => Self::Deflate(deflate::Stream::default()),
            Method::Snappy => Self::Snappy,
        }
    }

    pub(super) fn header(&self) -> &'static [u8] {
        match self {
            Self::Frame(_) => &frame::HEADER,
            Self::Deflate(stream) => stream.header(),
            Self::Snappy => snappy::STREAM_IDENTIFIER,
        }
    }

    /// Takes note of a block of input. Only DEFLATE's blocks depend on their place.
    pub(super) fn admit(&mut self, text: &[u8], is_last: bool) -> deflate::Place {
        match self {
            Self::Deflate(stream) => stream.admit(text, is_last),
            Self::Frame(_) | Self::Snappy => deflate::Place::default(),
        }
    }

    pub(super) fn block_header(&mut self, payload: &Payload) -> Vec<u8> {
        match (self, &payload.content) {
            (Self::Frame(frame), Some(content)) => frame.block_header(content, payload.bytes.len()),
            _ => Vec::new(),
        }
    }

    pub(super) fn trailer(&self) -> Vec<u8> {
        match self {
            Self::Frame(frame) => frame.end_mark(),
            Self::Deflate(stream) => stream.trailer(),
            Self::Snappy => Vec::new(),
        }
    }
}
